#include "reproduce/findings.hpp"

#include <cmath>

#include <fmt/format.h>

namespace tabopt::cli::paper {
namespace {

constexpr double formula_tolerance = 1e-6;
constexpr double relative_tolerance = 0.05;
constexpr double order_tolerance = 0.15;
constexpr double cost_factor = 2;

std::string number_text(Rule rule, double value) {
  if ((rule == Rule::formula || rule == Rule::score) && std::abs(value) >= 1e-3)
    return fmt::format("{:.7g}", value);
  return rule == Rule::order && std::isfinite(value) ? fmt::format("{:.2f}", value) : rounded(value);
}

}  // namespace

const std::array<RuleText, 8>& rules() {
  static constexpr std::array<RuleText, 8> all = {
      {{"formula", "a value in closed form", "agrees within 1e-6"},
       {"score", "an optimised value", "agrees within 1e-6; better if larger"},
       {"error", "an error with the paper's settings", "agrees within 5%; better if smaller"},
       {"value", "any other number", "agrees within 5%; never better"},
       {"order", "an observed order", "agrees within 0.15; never better"},
       {"cost", "a ratio of two run times", "agrees within a factor 2; never better"},
       {"at most", "a statement in words", "agrees if ours is at most the limit that we read into it"},
       {"above", "a statement in words", "agrees if ours is above the limit that we read into it"}}};
  return all;
}

Agreement Row::agreement() const {
  const auto judged = [](bool close, bool better = false) {
    if (close) return Agreement::agrees;
    return better ? Agreement::better : Agreement::differs;
  };
  const double gap = std::abs(ours - paper);
  switch (rule) {
    case Rule::formula:
      return judged(gap <= formula_tolerance);
    case Rule::score:
      return judged(gap <= formula_tolerance, ours > paper);
    case Rule::error:
      return judged(gap <= relative_tolerance * paper, ours < paper);
    case Rule::value:
      return judged(gap <= relative_tolerance * std::abs(paper));
    case Rule::order:
      return judged(gap <= order_tolerance);
    case Rule::cost:
      return judged(ours <= cost_factor * paper && paper <= cost_factor * ours);
    case Rule::at_most:
      return judged(ours <= paper);
    case Rule::above:
      break;
  }
  return judged(ours > paper);
}

std::string_view Row::verdict() const {
  return agreement_names.at(static_cast<std::size_t>(agreement()));
}

std::string_view Row::rule_name() const {
  return rules().at(static_cast<std::size_t>(rule)).name;
}

std::string Row::paper_text() const {
  if (rule == Rule::at_most || rule == Rule::above)
    return fmt::format("{} ({}\u00a0{:g})", words, rule == Rule::above ? ">" : "≤", paper);
  return words.empty() ? number_text(rule, paper) : fmt::format("{} ({})", words, number_text(rule, paper));
}

std::string Row::our_text() const {
  return number_text(rule, ours);
}

std::string Row::cause_text() const {
  if (agreement() == Agreement::agrees) return "";
  return cause.empty() ? "Not known." : cause;
}

Tally Findings::tally() const {
  Tally counts{};
  for (const Comparison& comparison : comparisons) {
    for (const Row& row : comparison.rows) ++counts.at(static_cast<std::size_t>(row.agreement()));
  }
  return counts;
}

std::string rounded(double value) {
  if (std::isnan(value)) return "none";
  return fmt::format(fmt::runtime(value != 0 && std::abs(value) < 1e-3 ? "{:.3e}" : "{:.4g}"), value);
}

}  // namespace tabopt::cli::paper
