#include <algorithm>

#include <fmt/format.h>

#include <tabopt/optimizer/problem.hpp>
#include <tabopt/tableau/error.hpp>

#include "parametrisation.hpp"
#include "shell_word.hpp"

namespace tabopt {
namespace {

void require(bool condition, const std::string& reason) {
  if (!condition) throw InputError(reason);
}

template <class Value>
const std::string& name_in(const std::vector<std::pair<std::string, Value>>& names, Value value) {
  return std::find_if(names.begin(), names.end(), [&](const auto& entry) { return entry.second == value; })
      ->first;
}

void check_ranges(const Problem& p) {
  require(p.stages >= 1 && p.stages <= max_search_stages,
          fmt::format("--stages must be from 1 to {}", max_search_stages));
  require(p.order >= 1 && p.order <= max_search_order,
          fmt::format("--order must be from 1 to {}", max_search_order));
  require(p.min_lambda >= 0 && p.min_lambda <= 100, "--min-lambda must be from 0 to 100");
  require(p.min_weight >= 0 && p.min_weight <= 1, "--min-weight must be from 0 to 1");
  require(p.min_ssp.value_or(1) > 0 && p.min_ssp.value_or(1) <= 100,
          "--min-ssp must be positive and at most 100");
  require(p.ssp_ratio > 0, "--ssp-ratio must be positive");
  require(p.max_entry > 0 && p.max_entry <= 1e6, "--max-entry must be positive and at most 1e6");
  require(p.min_diagonal > 0, "--min-diagonal must be positive, since the recursions divide by the diagonal");
  require(p.min_diagonal <= std::min(p.max_entry, p.max_diagonal.value_or(infinity)),
          "--min-diagonal exceeds --max-diagonal or --max-entry");
  require(p.min_abscissa.value_or(-infinity) <= p.max_abscissa.value_or(p.has_blend() ? 1 : infinity),
          "--min-abscissa exceeds --max-abscissa");
}

void check_combination(const Problem& p) {
  const bool blend_objective = p.objective != Objective::ssp && p.objective != Objective::error;
  require(!blend_objective || p.has_blend(),
          fmt::format(
              "--objective {} needs a TVD blend, which only the families ars and type-a have, and not with "
              "--no-blend; use --objective ssp or error",
              name_of(p.objective)));
  require(p.family != Family::erk ||
              (p.stability == Stability::none && !p.stiffly_accurate && !p.equal_diagonals),
          "--stability, --stiffly-accurate and --equal-diagonals need an implicit tableau, and --family erk "
          "has none");
  require(p.is_pair() || !(p.separate_weights || p.separate_abscissae),
          "--separate-weights and --separate-abscissae need a pair: --family ars, type-a or ck");
  require(!p.min_ssp || !p.has_blend(),
          "--min-ssp does not combine with a TVD blend; add --objective error --no-blend");
  require(p.ssp_ratio == 1 || (p.is_pair() && (p.objective == Objective::ssp || p.min_ssp)),
          "--ssp-ratio needs a pair, and --objective ssp or --min-ssp");
}

}  // namespace

const std::vector<std::pair<std::string, Objective>>& objective_names() {
  static const std::vector<std::pair<std::string, Objective>> names = {{"sum", Objective::sum},
                                                                       {"weight", Objective::weight},
                                                                       {"cfl", Objective::cfl},
                                                                       {"ssp", Objective::ssp},
                                                                       {"error", Objective::error}};
  return names;
}

const std::vector<std::pair<std::string, Family>>& family_names() {
  static const std::vector<std::pair<std::string, Family>> names = {
      {"ars", Family::ars}, {"type-a", Family::type_a}, {"ck", Family::ck},
      {"erk", Family::erk}, {"dirk", Family::dirk},     {"sdirk", Family::sdirk}};
  return names;
}

const std::string& name_of(Objective objective) {
  return name_in(objective_names(), objective);
}

void Problem::check() const {
  check_ranges(*this);
  check_combination(*this);
  require(pins.empty() || Parametrisation(specify(*this, stages)).consistent(),
          "the pins contradict each other or the family (b sums to 1, and by default b~ = b and c~ = c)");
}

std::string Problem::command_line() const {
  const Problem defaults;
  std::string line = fmt::format("--stages {} --order {} --objective {}", stages, order, name_of(objective));
  const auto flag = [&](const char* name, bool set) { line += set ? fmt::format(" --{}", name) : ""; };
  const auto number = [&](const char* name, std::optional<double> value, std::optional<double> usual) {
    if (value && value != usual) line += fmt::format(" --{} {}", name, *value);
  };
  if (family != defaults.family) line += " --family " + name_in(family_names(), family);
  if (stability != Stability::none)
    line += stability == Stability::a_stable ? " --stability a" : " --stability l";
  flag("stiffly-accurate", stiffly_accurate);
  flag("separate-weights", separate_weights);
  flag("separate-abscissae", separate_abscissae);
  flag("equal-diagonals", equal_diagonals);
  flag("no-blend", without_blend);
  number("min-lambda", min_lambda, defaults.min_lambda);
  number("min-weight", min_weight, defaults.min_weight);
  number("min-ssp", min_ssp, {});
  number("ssp-ratio", ssp_ratio, defaults.ssp_ratio);
  number("max-entry", max_entry, defaults.max_entry);
  number("min-diagonal", min_diagonal, defaults.min_diagonal);
  number("max-diagonal", max_diagonal, {});
  number("min-abscissa", min_abscissa, {});
  number("max-abscissa", max_abscissa, {});
  for (const std::string& pin : pins) line += " --pin " + shell_word(pin);
  return line;
}

}  // namespace tabopt
