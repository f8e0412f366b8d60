#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "keys.hpp"
#include "write/formula.hpp"
#include "write/writers.hpp"

namespace tabopt::writing {
namespace {

/// More than the 256 bits of Julia's BigFloat hold.
constexpr int big_float_digits = 80;

std::string plain(const Coefficient& x) {
  return formula(x, Dialect::plain);
}

std::string matlab_string(std::string_view text) {
  std::string quoted = "'";
  for (const char c : text) quoted.append(c == '\'' ? 2 : 1, c);
  return quoted + "'";
}

std::string comments(const Scheme& scheme) {
  std::string text;
  for (const auto& [key, value] : described(scheme)) text += fmt::format("# {}: {}\n", key, value);
  return text;
}

std::string sympy(const Coefficient& x) {
  const std::string& text = x.text();
  const bool fraction = x.is_rational() && has_only(text, "-/0123456789");
  return fraction ? "R(\"" + to_rational(x).str() + "\")" : formula(x, Dialect::sympy);
}

std::string numpy_vector(std::span<const Coefficient> values) {
  return "np.array([" + joined(values, ", ", sympy) + "], dtype=object)";
}

template <class Rows>
std::string numpy_matrix(const Rows& rows) {
  return "np.array([\n    [" + joined(rows, ", ", "],\n    [", sympy) + "]], dtype=object)";
}

std::string nodepy_part(const Scheme& scheme, const NamedPart& named) {
  const auto& [role, part] = named;
  const std::string name = json_string(scheme.is_pair() ? scheme.name + ", " + role : scheme.name);
  std::string text = fmt::format("\n{0}_A = {1}\n{0}_b = {2}\n", role, numpy_matrix(part.tableau.a),
                                 numpy_vector(part.tableau.b));
  if (!part.b_dense.empty()) text += fmt::format("{}_b_dense = {}\n", role, numpy_matrix(part.b_dense));
  const bool strict = is_lower_triangular(part.tableau.a, true);
  const char* method = strict ? "ExplicitRungeKuttaMethod" : "RungeKuttaMethod";
  if (!part.b_embedded.empty()) {
    text += fmt::format("{}_bhat = {}\n", role, numpy_vector(part.b_embedded));
    if (strict)
      return text +
             fmt::format("{0} = rk.ExplicitRungeKuttaPair(A={0}_A, b={0}_b, bhat={0}_bhat, name={1})\n", role,
                         name);
    text += fmt::format("{0}_embedded = rk.{1}(A={0}_A, b={0}_bhat, name={2})\n", role, method, name);
  }
  return text + fmt::format("{0} = rk.{1}(A={0}_A, b={0}_b, name={2})\n", role, method, name);
}

}  // namespace

std::string write_matlab(const Scheme& scheme) {
  std::string text;
  for (const auto& [key, value] : described(scheme)) {
    const bool words = is_word_key(key);
    text += fmt::format("{} = {};\n", key, words ? matlab_string(value) : value);
  }
  for (const auto& [role, part] : parts_of(scheme)) {
    const char suffix = role[0];
    text += fmt::format("\n% The {} tableau\nA{} = [{}];\n", role, suffix,
                        joined(part.tableau.a, ", ", ";\n      ", plain));
    text += fmt::format("b{} = [{}];\n", suffix, joined(part.tableau.b, ", ", plain));
    if (!part.b_embedded.empty())
      text += fmt::format("b{}_embedded = [{}];\n", suffix, joined(part.b_embedded, ", ", plain));
    text += fmt::format("c{} = [{}];\n", suffix, joined(abscissae(part), "; ", plain));
    if (!part.b_dense.empty())
      text +=
          fmt::format("b{}_dense = [{}];\n", suffix, joined(part.b_dense, ", ", ";\n            ", plain));
  }
  for (const NamedArray& list : other_forms(scheme))
    text += fmt::format("{} = [{}];\n", list.name,
                        joined(list.rows, ", ", ";\n" + std::string(list.name.size() + 4, ' '), plain));
  if (!scheme.theta.empty() || scheme.lambda) text += "\n% The TVD blend\n";
  if (!scheme.theta.empty()) text += "theta = [" + joined(scheme.theta, ", ", plain) + "];\n";
  if (scheme.lambda) text += "lambda = " + plain(*scheme.lambda) + ";\n";
  return text;
}

std::string write_nodepy(const Scheme& scheme) {
  std::string text;
  for (const NamedPart& part : parts_of(scheme)) text += nodepy_part(scheme, part);
  for (const NamedArray& list : other_forms(scheme))
    text +=
        list.name + " = " + (list.is_matrix ? numpy_matrix(list.rows) : numpy_vector(list.rows[0])) + "\n";
  if (!scheme.theta.empty()) text += "\ntheta = " + numpy_vector(scheme.theta) + "\n";
  if (scheme.lambda) text += "lambda_ = " + sympy(*scheme.lambda) + "\n";
  std::string imports = "import numpy as np\nfrom nodepy import rk\nfrom sympy import Rational as R";
  for (const std::string_view function : functions) {
    if (has(text, std::string(function) + "(")) imports.append(", ").append(function);
  }
  if (has(text, "pi") && !scheme.is_rational()) imports += ", pi";
  // Python looks for an encoding in the first two lines, so users' text comes after them.
  return imports + "\n\n" + comments(scheme) + text;
}

std::string write_julia(const Scheme& scheme) {
  const bool exact = scheme.is_rational();
  const auto number = [exact](const Coefficient& x) {
    if (!exact) return "big\"" + floating_literal(x, big_float_digits) + "\"";
    const Rational value = to_rational(x);
    return numerator(value).str() + (denominator(value) == 1 ? "" : "//" + denominator(value).str());
  };
  const std::string type = exact ? "Rational{BigInt}" : "BigFloat";
  const auto vector = [&](std::span<const Coefficient> values) {
    return type + "[" + joined(values, ", ", number) + "]";
  };
  // Julia takes one column in brackets for a vector.
  const auto matrix = [&](const auto& rows, std::size_t columns) {
    const std::string literal = type + "[\n    " + joined(rows, " ", "\n    ", number) + "]";
    return columns == 1 ? "hcat(" + literal + ")" : literal;
  };
  std::string text = comments(scheme) + "using RootedTrees\n";
  for (const auto& [role, part] : parts_of(scheme)) {
    text += fmt::format("\n{}_A = {}\n", role, matrix(part.tableau.a, scheme.stages()));
    text += fmt::format("{0}_b = {1}\n{0} = RungeKuttaMethod({0}_A, {0}_b)\n", role, vector(part.tableau.b));
    if (!part.b_embedded.empty())
      text += fmt::format("{0}_bhat = {1}\n{0}_embedded = RungeKuttaMethod({0}_A, {0}_bhat)\n", role,
                          vector(part.b_embedded));
    if (!part.b_dense.empty())
      text += fmt::format("{}_b_dense = {}\n", role, matrix(part.b_dense, part.b_dense[0].size()));
  }
  for (const NamedArray& list : other_forms(scheme))
    text += list.name + " = " + (list.is_matrix ? matrix(list.rows, scheme.stages()) : vector(list.rows[0])) +
            "\n";
  if (scheme.is_pair()) text += "\npair = AdditiveRungeKuttaMethod([explicit, implicit])\n";
  if (!scheme.theta.empty()) text += "theta = " + vector(scheme.theta) + "\n";
  if (scheme.lambda) text += "lambda = " + number(*scheme.lambda) + "\n";
  return text;
}

std::string write_fortran(const Scheme& scheme) {
  constexpr std::size_t line_length = 110;
  const auto constructor = [](const std::vector<std::vector<Coefficient>>& rows) {
    std::string text = "[ &\n";
    for (const std::vector<Coefficient>& row : rows) {
      std::string line = "   ";
      for (const Coefficient& x : row) {
        const std::string entry =
            " " + constant_expression(x, literal_digits, "_wp") + (&x == &rows.back().back() ? "" : ",");
        if (line.size() + entry.size() > line_length && line.size() > 3)
          text += std::exchange(line, "   ") + " &\n";
        line += entry;
      }
      text += line + (&row == &rows.back() ? "]" : " &\n");
    }
    return text;
  };
  const std::string module = identifier(scheme.name) + "_tableau";
  std::string text;
  for (const auto& [key, value] : described(scheme)) text += fmt::format("! {}: {}\n", key, value);
  text += fmt::format(
      "module {}\n  implicit none\n  integer, parameter :: wp = kind(1.0d0)\n  integer, parameter :: stages "
      "= {}\n",
      module, scheme.stages());
  for (const auto& [name, rows, is_matrix] : arrays_of(scheme)) {
    text +=
        is_matrix
            ? fmt::format(
                  "  real(wp), parameter :: {0}({1}, {2}) = reshape({3}, &\n    [{1}, {2}], order=[2, 1])\n",
                  name, rows.size(), rows[0].size(), constructor(rows))
            : fmt::format("  real(wp), parameter :: {}({}) = {}\n", name, rows[0].size(), constructor(rows));
  }
  if (scheme.lambda)
    text += "  real(wp), parameter :: lambda = &\n    " +
            constant_expression(*scheme.lambda, literal_digits, "_wp") + "\n";
  return text + "end module " + module + "\n";
}

}  // namespace tabopt::writing
