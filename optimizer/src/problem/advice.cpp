#include "problem/advice.hpp"

#include <algorithm>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/stability.hpp>

#include "problem/messages.hpp"
#include "problem/specification.hpp"

namespace tabopt::optimizer {

int fewest_stages(const Problem& problem) {
  // A diagonally implicit method with s stages has order at most s + 1, and s if it is stiffly accurate.
  if (problem.family == Family::dirk || problem.family == Family::sdirk) {
    return std::max(1, problem.order - (problem.stiffly_accurate ? 0 : 1));
  }
  // Butcher's barriers for the explicit tableau, whose last stage is unused under stiff accuracy.
  const int explicit_stages =
      problem.order + (problem.order >= 5 ? 1 : 0) + (problem.stiffly_accurate ? 1 : 0);
  return std::max(explicit_stages, problem.family == Family::ars || problem.family == Family::ck ? 2 : 1);
}

std::string known_obstacle(const Problem& problem) {
  if (problem.stages < fewest_stages(problem)) {
    return fmt::format(
        "order {} needs at least {} stages in this family, not {}. Relax the request: raise `stages`, or "
        "lower `order`.",
        problem.order, fewest_stages(problem), problem.stages);
  }
  const bool needs_ssp = problem.objective == Objective::ssp || problem.min_ssp;
  if (needs_ssp && problem.order > 4 && (problem.is_pair() || problem.family == Family::erk)) {
    return "an explicit method of order above 4 has the SSP coefficient 0 (Kraaijevanger, 1991). Relax the "
           "request: lower `order`, or use `objective` error without `min_ssp`.";
  }
  return "";
}

std::string what_to_relax(const Problem& problem) {
  std::vector<std::string> ways;
  const auto suggest = [&](bool applies, const char* way) {
    if (applies) ways.emplace_back(way);
  };
  suggest(problem.stages < max_search_stages, "raise `stages`");
  suggest(problem.order > 1, "lower `order`");
  suggest(problem.has_blend() && problem.min_lambda > 0, "lower `min_lambda`");
  suggest(problem.has_blend() && problem.min_weight > 0, "lower `min_weight`");
  suggest(problem.objective == Objective::ssp, "use `objective` error, which asks for no SSP property");
  suggest(problem.family == Family::type_a && !problem.separate_weights, "allow `separate_weights`");
  for (const ProblemField& field : problem_fields()) {
    if (!field.relax.empty() && field_values(problem, field) != field_values(Problem(), field))
      ways.push_back(fmt::format("{} {}", field.relax, mention(field.name)));
  }
  return fmt::format("Relax the request: {}. If a scheme should exist, raise `restarts`.",
                     fmt::join(ways, ", "));
}

std::vector<std::string> flaws_of(const Scheme& scheme) {
  std::vector<std::string> flaws;
  if (!scheme.theta.empty() && scheme.theta.back().to_double() < 1e-6) {
    flaws.emplace_back(
        "the last weight is 0, so the blend is only IMEX Euler after wasted stages; raise `min_weight`");
  }
  const std::optional<Coefficient>& radius = scheme.claims.ssp ? scheme.claims.ssp : scheme.lambda;
  if (radius && radius->to_double() > 0.999 * max_radius) {
    flaws.push_back(
        fmt::format("the search goes no further than {} for {}; 'tabopt verify' gives the scheme's own limit",
                    max_radius, scheme.claims.ssp ? "the SSP coefficient" : "lambda"));
  }
  if (scheme.is_pair() && scheme.claims.stability != Stability::none) {
    const double growth = stiff_amplification(stage_form(map_entries(scheme.pair(), to_double)));
    if (growth > max_safe_stiff_amplification) {
      flaws.push_back(fmt::format(
          "the implicit tableau is stable, but with its explicit part the pair amplifies stiff waves {:.2g} "
          "times a step; for flows at low Mach number raise `min_diagonal`, say to 0.1, or add "
          "`stiffly_accurate`",
          growth));
    }
  }
  return flaws;
}

}  // namespace tabopt::optimizer
