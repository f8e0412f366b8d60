#include "problem/advice.hpp"

#include <algorithm>
#include <functional>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/optimizer/wave.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/verify/properties.hpp>

#include "design/messages.hpp"
#include "design/specification.hpp"
#include "families/families.hpp"

namespace tabopt::optimizer {

namespace {

std::string stiff_term_note(const Problem& problem, const Scheme& scheme) {
  const LinearStability stability = linear_stability(scheme.implicit_part.value().tableau);
  const char* what = scheme.is_pair() ? "pair" : "method";
  if (stability.l_stable) {
    return fmt::format("The {} is L-stable, so it damps a stiff term.{}", what,
                       problem.has_blend() ? " Where there are jumps, run it with `mode` repair." : "");
  }
  if (stability.a_stable) {
    return fmt::format(
        "The {} is A-stable, but the stiffest modes keep {:.2g} of their size in each step; `stability` l "
        "damps them.",
        what, std::abs(stability.r_infinity));
  }
  const std::string growth = std::isinf(stability.r_infinity) ? "R is unbounded"
                             : std::abs(stability.r_infinity) > 1
                                 ? fmt::format("|R(infinity)| = {:.3g}", std::abs(stability.r_infinity))
                                 : "it is not A-stable";
  std::string remedy = "`stability` l";
  if (problem.has_blend() && problem.min_diagonal < 0.1) remedy += " `min_diagonal` 0.1";
  // With fewer stages the order conditions leave no room for it.
  const int enough = fewest_stages(problem) + (problem.is_pair() ? problem.order / 2 : 1);
  if (problem.stages < enough) remedy += fmt::format(" `stages` {}", enough);
  if (problem.objective == Objective::ssp && problem.is_pair() && problem.order > 2)
    remedy += " `objective` error `no_blend` `separate_weights` `min_explicit_ssp` 1";
  return fmt::format("The {} is not stable for a stiff term: {}.{} For one that is, search with {}.", what,
                     growth, problem.has_blend() ? " Only its parachute keeps such a run bounded." : "",
                     remedy);
}

/// What the wave error means, and that of the best published schemes with the same tableaux.
std::string wave_note(const Problem& problem) {
  struct Rival {
    std::string_view name;
    double error = infinity;
  };
  Rival up_to_order;
  Rival overall;
  for (const CatalogueEntry& entry : catalogue()) {
    if (entry.name.starts_with("found-")) continue;
    const Scheme scheme = catalogue_scheme(entry.name).value();
    if (scheme.is_pair() != problem.is_pair() || !scheme.implicit_part ||
        !is_lower_triangular(scheme.implicit_part->tableau.a))
      continue;
    const Rival rival{entry.name, wave_error(scheme)};
    if (rival.error < overall.error) overall = rival;
    if (rival.error < up_to_order.error && scheme.claims.order.value_or(0) <= problem.order)
      up_to_order = rival;
  }
  std::string note = fmt::format(
      "The objective is the width to which a fast jump is smeared over a unit distance in {} implicit "
      "solves; its "
      "L1 error under repair grows with that. The best published {} in the catalogue is {}, with {:.3g}",
      wave_solves, problem.is_pair() ? "pair" : "method", overall.name, overall.error);
  if (!up_to_order.name.empty() && up_to_order.name != overall.name)
    note += fmt::format("; up to order {} it is {}, with {:.3g}", problem.order, up_to_order.name,
                        up_to_order.error);
  return note + ".";
}

}  // namespace

int fewest_stages(const Problem& problem) {
  const FamilyDefinition& family = definition_of(problem.family);
  const bool last_is_result = problem.stiffly_accurate || problem.fsal;
  const int least = family.explicit_first_stage ? 2 : 1;
  // A diagonally implicit method with s stages has order at most s + 1, and s if it is stiffly accurate.
  if (!family.has_explicit)
    return std::max(least, problem.order - (last_is_result || problem.implicit_stiffly_accurate ? 0 : 1));
  // Butcher's barriers for the explicit tableau, whose last stage is unused where it is the result.
  const int explicit_stages = problem.order + (problem.order >= 5 ? 1 : 0) + (last_is_result ? 1 : 0);
  // Embedded weights of order 3 or more need a stage beyond the order: with no more, they can only be b.
  return std::max(
      {explicit_stages, least, problem.embedded_order.value_or(0) >= 3 ? *problem.embedded_order + 2 : 1});
}

std::string known_obstacle(const Problem& problem) {
  if (problem.stages < fewest_stages(problem)) {
    return fmt::format(
        "order {} needs at least {} stages in this family, not {}. Relax the request: raise `stages`, or "
        "lower `order`.",
        problem.order, fewest_stages(problem), problem.stages);
  }
  const bool needs_ssp = problem.objective == Objective::ssp || problem.min_ssp;
  if (needs_ssp && problem.order > 4 && definition_of(problem.family).has_explicit) {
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
  suggest(problem.objective == Objective::wave && problem.has_blend(),
          "drop the certificate with `no_blend`, since `objective` wave needs A-stability too");
  suggest(problem.family == Family::type_a && !problem.separate_weights, "allow `separate_weights`");
  for (const ProblemField& field : problem_fields()) {
    if (!field.relax.empty() && field_values(problem, field) != field_values(Problem(), field))
      ways.push_back(fmt::format("{} {}", field.relax, mention(field.name)));
  }
  return fmt::format("Relax the request: {}. If a scheme should exist, raise `restarts`.",
                     fmt::join(ways, ", "));
}

std::vector<Flaw> certificate_flaws(const Scheme& scheme) {
  std::vector<Flaw> flaws;
  if (!scheme.theta.empty() && scheme.theta.back().to_double() < 1e-6)
    flaws.push_back(
        {"the last weight is 0, so the blend is only IMEX Euler after wasted stages", "raise `min_weight`"});
  const std::optional<Coefficient>& radius = scheme.claims.ssp ? scheme.claims.ssp : scheme.lambda;
  if (radius && radius->to_double() > 0.999 * max_radius) {
    flaws.push_back(
        {fmt::format(
             "the search goes no further than {} for {}; 'tabopt verify' gives the scheme's own limit",
             max_radius, scheme.claims.ssp ? "the SSP coefficient" : "lambda"),
         ""});
  }
  return flaws;
}

std::vector<Flaw> all_flaws(const Scheme& scheme) {
  std::vector<Flaw> flaws = certificate_flaws(scheme);
  if (scheme.is_pair() && scheme.claims.stability != Stability::none) {
    const double growth = stiff_amplification(stage_form(map_entries(scheme.pair(), to_double)));
    if (growth > max_safe_stiff_amplification) {
      flaws.push_back(
          {fmt::format("the implicit tableau is stable, but with its explicit part the pair amplifies stiff "
                       "waves {:.2g} "
                       "times a step",
                       growth),
           "for flows at low Mach number raise `min_diagonal`, say to 0.1, or add `stiffly_accurate`"});
    }
  }
  return flaws;
}

std::vector<std::string> flaws_of(const Scheme& scheme) {
  return map_entries(all_flaws(scheme), std::mem_fn(&Flaw::with_remedy));
}

std::optional<std::string> lost_stiff_order(const Problem& problem, const Scheme& scheme) {
  if (problem.objective != Objective::error || !scheme.implicit_part || problem.stability == Stability::none)
    return std::nullopt;
  const std::optional<StiffOrder> kept = stiff_limit(scheme).order;
  if (!kept) return std::nullopt;
  const std::string remedy = "The error norm does not see that; `objective` stiff-error does";
  if (const int least = std::min(kept->differential, kept->algebraic); least < problem.order) {
    return fmt::format("on stiff problems the order falls from {} to {} in the {} variable. {}",
                       problem.order, least, kept->differential == least ? "slow" : "stiff", remedy);
  }
  // Stage order 2 gives this term h^2, which is what the published schemes have.
  if (kept->algebraic_epsilon >= std::min(2, problem.order - 1)) return std::nullopt;
  return fmt::format(
      "on stiff problems the stiff variable has an error of size epsilon h^{}, so the order falls from {} as "
      "the step shrinks. {}",
      kept->algebraic_epsilon, problem.order, remedy);
}

std::vector<std::string> notes_on_effort(const SearchSummary& summary) {
  if (summary.hits != 1 || summary.restarts < 2 || summary.stopped == StopReason::target) return {};
  return {"A single restart found the best value, so more `restarts` may pay."};
}

std::vector<std::string> notes_on(const Problem& problem, const SearchSummary& summary) {
  std::vector<std::string> notes = notes_on_effort(summary);
  if (problem.objective == Objective::error && summary.objective < vanishing_error) {
    notes = {fmt::format(
        "The error norm all but vanishes, so order {} is within reach{}.", problem.order + 1,
        problem.order < max_search_order ? fmt::format(": search with `order` {}", problem.order + 1) : "")};
  }
  const Scheme& scheme = summary.scheme.value();
  if (scheme.implicit_part) notes.insert(notes.begin(), stiff_term_note(problem, scheme));
  if (problem.objective == Objective::wave) notes.insert(notes.begin(), wave_note(problem));
  return notes;
}

}  // namespace tabopt::optimizer
