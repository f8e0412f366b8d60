#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>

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

}  // namespace

std::string write_text(const Scheme& scheme) {
  const auto tidy = [](const Coefficient& x) { return Coefficient(plain(x), x.value()); };
  std::string text;
  for (const auto& [key, value] : described(scheme)) text += fmt::format("{} = {}\n", key, value);
  for (const auto& [role, part] : parts_of(scheme)) {
    const Part tidied{
        map_entries(part.tableau, tidy), map_entries(part.c, tidy), map_entries(part.b_embedded, tidy), {}};
    text += fmt::format("{}{}:\n{}", text.empty() ? "" : "\n", role, butcher_layout(tidied));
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
  }
  if (!scheme.theta.empty())
    text += "\\[ \\theta = \\left(" + joined(scheme.theta, ", ", latex) + "\\right) \\]\n";
  if (scheme.lambda) text += "\\[ \\lambda = " + latex(*scheme.lambda) + " \\]\n";
  return text;
}

}  // namespace tabopt::writing
