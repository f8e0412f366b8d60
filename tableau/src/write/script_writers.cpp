#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/scheme_json.hpp>

#include "characters.hpp"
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

std::string nodepy_part(const Scheme& scheme, const NamedPart& named) {
  const auto& [role, part] = named;
  const std::string name = json_string(scheme.is_pair() ? scheme.name + ", " + role : scheme.name);
  std::string text =
      fmt::format("\n{0}_A = np.array([\n    [{1}]], dtype=object)\n{0}_b = {2}\n", role,
                  joined(part.tableau.a, ", ", "],\n    [", sympy), numpy_vector(part.tableau.b));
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
    const bool words = is_one_of(key, {"name", "source", "stability"});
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
  }
  if (!scheme.theta.empty() || scheme.lambda) text += "\n% The TVD blend\n";
  if (!scheme.theta.empty()) text += "theta = [" + joined(scheme.theta, ", ", plain) + "];\n";
  if (scheme.lambda) text += "lambda = " + plain(*scheme.lambda) + ";\n";
  return text;
}

std::string write_nodepy(const Scheme& scheme) {
  // Python looks for an encoding in the first two lines, so users' text comes after them.
  std::string text =
      "import numpy as np\n"
      "from nodepy import rk\n"
      "from sympy import Rational as R" +
      std::string(scheme.is_rational() ? "" : ", sqrt") + "\n\n" + comments(scheme);
  for (const NamedPart& part : parts_of(scheme)) text += nodepy_part(scheme, part);
  if (!scheme.theta.empty()) text += "\ntheta = " + numpy_vector(scheme.theta) + "\n";
  if (scheme.lambda) text += "lambda_ = " + sympy(*scheme.lambda) + "\n";
  return text;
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
  std::string text = comments(scheme) + "using RootedTrees\n";
  for (const auto& [role, part] : parts_of(scheme)) {
    const std::string matrix = type + "[\n    " + joined(part.tableau.a, " ", "\n    ", number) + "]";
    text += fmt::format("\n{}_A = {}\n", role, scheme.stages() == 1 ? "hcat(" + matrix + ")" : matrix);
    text += fmt::format("{0}_b = {1}\n{0} = RungeKuttaMethod({0}_A, {0}_b)\n", role, vector(part.tableau.b));
    if (!part.b_embedded.empty())
      text += fmt::format("{0}_bhat = {1}\n{0}_embedded = RungeKuttaMethod({0}_A, {0}_bhat)\n", role,
                          vector(part.b_embedded));
  }
  if (scheme.is_pair()) text += "\npair = AdditiveRungeKuttaMethod([explicit, implicit])\n";
  if (!scheme.theta.empty()) text += "theta = " + vector(scheme.theta) + "\n";
  if (scheme.lambda) text += "lambda = " + number(*scheme.lambda) + "\n";
  return text;
}

}  // namespace tabopt::writing
