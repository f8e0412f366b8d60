#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>

#include "characters.hpp"
#include "write/formula.hpp"
#include "write/writers.hpp"

namespace tabopt::writing {
namespace {

std::string plain(const Coefficient& x) {
  return formula(x, Dialect::plain);
}

std::string latex(const Coefficient& x) {
  return formula(x, Dialect::latex);
}

std::string latex_array(const Part& part) {
  const std::size_t s = part.tableau.stages();
  const std::vector<Coefficient> c = abscissae(part);
  std::string text = fmt::format("\\begin{{array}}{{c|{}}}\n", std::string(s, 'c'));
  for (std::size_t i = 0; i < s; ++i)
    text += fmt::format("  {} & {} \\\\\n", latex(c[i]), joined(part.tableau.a.row(i), " & ", latex));
  text += "  \\hline\n  & " + joined(part.tableau.b, " & ", latex);
  if (!part.b_embedded.empty()) text += " \\\\\n  & " + joined(part.b_embedded, " & ", latex);
  return text + "\n\\end{array}\n";
}

std::string latex_matrix(std::string_view name, const std::vector<std::vector<Coefficient>>& rows) {
  return fmt::format("\\[\n{} = \\left(\\begin{{array}}{{{}}}\n  {}\n\\end{{array}}\\right)\n\\]\n", name,
                     std::string(rows[0].size(), 'c'), joined(rows, " & ", " \\\\\n  ", latex));
}

/// A_2N becomes A_{2N}, and gamma1_3S becomes \gamma_1^{\mathrm{3S}}.
std::string latex_name(std::string_view name) {
  const std::string_view form = name.substr(name.find('_') + 1);
  std::string symbol(name.substr(0, name.find('_')));
  if (symbol.size() == 1) return fmt::format("{}_{{{}}}", symbol, form);
  if (is_digit(symbol.back())) symbol.insert(symbol.size() - 1, "_");
  return fmt::format("\\{}^{{\\mathrm{{{}}}}}", symbol, form);
}

}  // namespace

std::string write_text(const Scheme& scheme) {
  const auto tidy = [](const Coefficient& x) { return Coefficient(plain(x), x.value()); };
  std::string text;
  for (const auto& [key, value] : described(scheme)) text += fmt::format("{} = {}\n", key, value);
  for (const auto& [role, part] : parts_of(scheme)) {
    const Part tidied{
        map_entries(part.tableau, tidy), map_entries(part.c, tidy), map_entries(part.b_embedded, tidy), {}};
    text += fmt::format("{}{}:\n{}", text.empty() ? "" : "\n", role, butcher_layout(tidied));
    if (!part.b_dense.empty()) text += "b_dense =\n  " + joined(part.b_dense, "  ", "\n  ", plain) + "\n";
  }
  for (const NamedArray& list : other_forms(scheme)) {
    if (is_one_of(list.name, {"A_2N", "gamma1_3S", "alpha_SSP"})) text += "\n";
    text += list.name + (list.is_matrix ? " =\n  " : " = ") +
            joined(list.rows, list.is_matrix ? "  " : ", ", "\n  ", plain) + "\n";
  }
  if (!scheme.theta.empty() || scheme.lambda) text += "\n";
  if (!scheme.theta.empty()) text += "theta = " + joined(scheme.theta, ", ", plain) + "\n";
  if (scheme.lambda) text += "lambda = " + plain(*scheme.lambda) + "\n";
  return text;
}

std::string write_latex(const Scheme& scheme) {
  std::string text;
  for (const auto& [key, value] : described(scheme)) text += fmt::format("% tabopt: {} = {}\n", key, value);
  for (const auto& [role, part] : parts_of(scheme)) {
    text += fmt::format("\\[\n\\renewcommand{{\\arraystretch}}{{1.4}}\n\\mbox{{{}: }}\n{}\\]\n", role,
                        latex_array(part));
    if (!part.b_dense.empty()) text += latex_matrix("b_{\\mathrm{dense}}", part.b_dense);
  }
  for (const NamedArray& list : other_forms(scheme))
    text += list.is_matrix ? latex_matrix(latex_name(list.name), list.rows)
                           : fmt::format("\\[ {} = \\left({}\\right) \\]\n", latex_name(list.name),
                                         joined(list.rows[0], ", ", latex));
  if (!scheme.theta.empty())
    text += "\\[ \\theta = \\left(" + joined(scheme.theta, ", ", latex) + "\\right) \\]\n";
  if (scheme.lambda) text += "\\[ \\lambda = " + latex(*scheme.lambda) + " \\]\n";
  return text;
}

std::string write_csv(const Scheme& scheme) {
  // As a formula, a fraction does not turn into a date.
  const auto cell = [](const Coefficient& x) {
    const std::string text = formula(x, Dialect::spreadsheet);
    const std::string_view unsigned_text = std::string_view(text).substr(text.starts_with('-') ? 1 : 0);
    return decimal_length(unsigned_text) == unsigned_text.size() ? text : "=" + text;
  };
  std::vector<std::vector<std::string>> rows;
  const auto add = [&](const std::string& first, std::span<const Coefficient> values) {
    rows.push_back(first.empty() ? std::vector<std::string>{} : std::vector{first});
    for (const Coefficient& x : values) rows.back().push_back(cell(x));
  };
  for (const auto& [key, value] : described(scheme)) {
    if (!is_one_of(key, {"name", "source"})) {
      rows.push_back({key, key.starts_with("ssp") ? cell(Coefficient(value)) : value});
      continue;
    }
    // Behind its key, users' text cannot start a formula.
    std::string quoted = "\"" + key + ": ";
    for (const char c : value) quoted.append(c == '"' ? 2 : 1, c);
    rows.push_back({quoted + "\""});
  }
  for (const auto& [role, part] : parts_of(scheme)) {
    rows.push_back({role});
    const std::vector<Coefficient> c = abscissae(part);
    for (std::size_t i = 0; i < c.size(); ++i) add(cell(c[i]), part.tableau.a.row(i));
    add("b", part.tableau.b);
    if (!part.b_embedded.empty()) add("b_embedded", part.b_embedded);
    if (!part.b_dense.empty()) add("b_dense", {});
    for (const std::vector<Coefficient>& row : part.b_dense) add("", row);
  }
  for (const NamedArray& list : other_forms(scheme)) {
    if (list.is_matrix) add(list.name, {});
    for (const std::vector<Coefficient>& row : list.rows) add(list.is_matrix ? "" : list.name, row);
  }
  if (!scheme.theta.empty()) add("theta", scheme.theta);
  if (scheme.lambda) add("lambda", {&*scheme.lambda, 1});
  std::size_t width = 0;
  for (const auto& row : rows) width = std::max(width, row.size());
  std::string text;
  for (auto& row : rows) {
    row.resize(width);
    text += fmt::format("{}\n", fmt::join(row, ","));
  }
  return text;
}

}  // namespace tabopt::writing
