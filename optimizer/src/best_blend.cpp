#include <algorithm>
#include <cstdlib>
#include <numeric>

#include <fmt/format.h>

#include <tabopt/optimizer/best_blend.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/tvd.hpp>
#include <tabopt/verify/read_back.hpp>

#include "certify/certify.hpp"
#include "design/messages.hpp"
#include "multistart/driver.hpp"
#include "objectives/objective.hpp"
#include "problem/advice.hpp"
#include "properties/list.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

constexpr double least_weight = 1e-3;

/// Why the weight of a row must be 0, if its signs alone show that: a certified blend has no negative entry
/// outside the column of w^n, and no implicit term at a stage without an implicit solve.
std::string why_weight_is_zero(const Pair<Coefficient>& pair, std::size_t row) {
  const Matrix<Coefficient> explicit_a = with_update_row(pair.explicit_part);
  const Matrix<Coefficient> implicit_a = with_update_row(pair.implicit_part);
  const auto name = [&](const char* part, const Matrix<Coefficient>& a, std::size_t j) {
    const std::string entry = row == pair.stages()
                                  ? fmt::format("b{}", j + 1)
                                  : fmt::format("a{}{}{}", row + 1, row >= 9 ? "," : "", j + 1);
    return fmt::format("{} {} = {:.6g}", part, entry, a(row, j).to_double());
  };
  const bool explicit_first_stage = is_zero(implicit_a(0, 0));
  for (std::size_t j = 0; j < row; ++j) {
    const bool no_solve =
        std::ranges::all_of(implicit_a.row(j), [](const Coefficient& x) { return is_zero(x); });
    if (no_solve && !is_zero(implicit_a(row, j))) {
      return fmt::format(
          "{} uses the fast term at stage {}, which has no implicit solve, so that term cannot be eliminated "
          "and no certificate is independent of epsilon",
          name("implicit", implicit_a, j), j + 1);
    }
    if (implicit_a(row, j).to_double() < 0) return name("implicit", implicit_a, j) + " is negative";
    if (explicit_a(row, j).to_double() < 0 && (j > 0 || !explicit_first_stage))
      return name("explicit", explicit_a, j) + " is negative";
  }
  return "";
}

/// Whether a stage is an IMEX Euler step already, so that its weight has no effect.
bool is_euler_step(const Pair<Coefficient>& pair, std::size_t row) {
  if (row + 1 >= weight_count(pair)) return row == 0;
  const bool first_is_start = is_zero(pair.implicit_part.a(0, 0));
  for (std::size_t j = 0; j < row; ++j) {
    if (!is_zero(pair.implicit_part.a(row, j)) ||
        (!is_zero(pair.explicit_part.a(row, j)) && (j > 0 || !first_is_start)))
      return false;
  }
  return true;
}

Specification blend_specification(const Scheme& scheme, Objective objective, double min_lambda,
                                  double min_weight) {
  const Pair<Coefficient> pair = scheme.pair();
  Specification spec =
      blank_specification({scheme.stages(), weight_count(pair)}, {both_colours.begin(), both_colours.end()});
  const Layout& layout = spec.layout;
  spec.objective = definition_of(objective).make({}, spec);
  spec.certificate = Certificate::tvd;
  std::ranges::copy(flatten(scheme, layout), spec.fixed.begin());
  for (std::size_t k = 0; k < layout.weights; ++k) {
    const bool forced = !why_weight_is_zero(pair, k).empty();
    spec.release(layout.theta(k), {is_euler_step(pair, k)    ? 1
                                   : k + 1 == layout.weights ? min_weight
                                                             : 0,
                                   forced ? 0.0 : 1.0});
  }
  spec.release(layout.radius(), {std::max(min_lambda, min_radius), max_radius});
  return spec;
}

/// The whole numbers that appear under a square root.
std::vector<int> radicands_of(const Scheme& scheme) {
  const std::string text = scheme_to_json(scheme);
  std::vector<int> radicands;
  for (std::size_t at = text.find("sqrt("); at != std::string::npos && radicands.size() < 4;
       at = text.find("sqrt(", at + 1)) {
    char* end = nullptr;
    const long value = std::strtol(text.c_str() + at + 5, &end, 10);
    if (*end == ')' && value > 1 && value < 1000 && std::ranges::count(radicands, value) == 0)
      radicands.push_back(static_cast<int>(value));
  }
  return radicands;
}

/// Among the points as good as `best`, the best in the other of lambda and the last weight, and then in the
/// sum. That point is a vertex, whose exact value can often be recognised.
Entries break_ties(Specification spec, Objective objective, Entries entries, const SearchOptions& options) {
  for (const Objective next :
       {objective == Objective::weight ? Objective::cfl : Objective::weight, Objective::sum}) {
    const std::size_t won = spec.layout.radius() - (objective == Objective::weight ? 1 : 0);
    spec.bounds[won].lower = std::max(spec.bounds[won].lower, entries[won] - 1e-11);
    objective = next;
    spec.objective = definition_of(objective).make({}, spec);
    const Pool pool = explore({.levels = {spec}, .start = entries}, options);
    if (!pool.members.empty()) entries = pool.members.front().entries;
  }
  return entries;
}

std::optional<Certified> optimise(const Scheme& scheme, const Specification& spec, Objective objective,
                                  const SearchOptions& options) {
  const ButcherCoordinates coordinates(spec);
  const std::vector<int> radicands = radicands_of(scheme);
  const auto hurry = [&] { return options.deadline.passed(); };
  std::optional<Certified> best =
      certify_best(coordinates, explore({{spec}}, options).members, -infinity, radicands, hurry);
  if (!best || objective == Objective::sum || hurry()) return best;
  const Entries entries = break_ties(spec, objective, map_entries(best->entries, to_double), options);
  const std::vector<Candidate> tied = {{coordinates.score(entries), entries}};
  const std::optional<Certified> better =
      certify_best(coordinates, tied, best->score - 1e-9, radicands, hurry);
  return better ? better : best;
}

/// The inequality that fails worst for the most cautious blend: IMEX Euler stages, and the least last weight.
std::string worst_inequality(const Scheme& scheme) {
  const Pair<Coefficient> pair = scheme.pair();
  std::vector<double> theta(weight_count(pair));
  theta.back() = least_weight;
  const ShuOsherForm<double> form = shu_osher_form(blend(map_entries(pair, to_double), theta));
  const auto worst = std::ranges::min(tvd_inequalities(form, min_radius), {}, &TvdInequality<double>::value);
  if (worst.value >= 0) return "";
  return fmt::format(" Even with IMEX Euler stages, {} is negative.",
                     inequality_name(worst.kind, worst.row, worst.column, form.implicit_first_stage));
}

std::string explain_failure(const Scheme& scheme, const BlendOptions& options, const SearchOptions& each,
                            double min_weight) {
  if (each.deadline.passed()) return "the search was stopped before it found one. Give it more time.";
  const std::string none =
      fmt::format("none of {} starts gave a certified blend with lambda >= {} and a last weight >= {}.",
                  each.restarts.value_or(0), options.min_lambda, min_weight);
  const Specification spec = blend_specification(scheme, Objective::cfl, min_radius, least_weight);
  const std::optional<Certified> weaker = optimise(scheme, spec, Objective::cfl, each);
  if (!weaker && each.deadline.passed())
    return none + " The search with lower floors was stopped, so whether they help is undecided.";
  if (!weaker) {
    return fmt::format("{} Nor was one found with the floors {} and {}.{}", none, min_radius, least_weight,
                       worst_inequality(scheme));
  }
  return fmt::format(
      "{} A blend exists with lambda = {:.6g} and the last weight {:.6g}: lower `min_lambda` or "
      "`min_weight`.",
      none, weaker->score, weaker->entries[spec.layout.radius() - 1].to_double());
}

void check(const BlendOptions& options, double min_weight) {
  if (!definition_of(options.objective).needs_blend)
    throw InputError("`objective` must be weight, cfl or sum");
  if (!(options.min_lambda >= 0 && options.min_lambda <= 100))
    throw InputError("`min_lambda` must be from 0 to 100");
  if (!(min_weight >= 0 && min_weight <= 1)) throw InputError("`min_weight` must be from 0 to 1");
  if (options.restarts < 1) throw InputError("`restarts` must be at least 1");
}

}  // namespace

BlendSummary best_blend(const Scheme& scheme, const BlendOptions& options) {
  SearchOptions effort;
  effort.seed = options.seed;
  effort.threads = options.threads;
  effort.time_limit = options.time_limit;
  effort.interrupted = options.interrupted;
  effort.on_progress = options.on_progress;
  return best_blend(scheme, options, effort);
}

BlendSummary best_blend(const Scheme& scheme, const BlendOptions& options, const SearchOptions& effort) {
  const double min_weight =
      options.min_weight.value_or(options.objective == Objective::weight ? least_weight : 0.1);
  check(options, min_weight);
  effort.check();
  require(!effort.target && !effort.start && effort.checkpoint.empty() && effort.cluster == nullptr,
          "a blend takes no target, starting scheme, checkpoint or cluster");
  SearchOptions each = effort.started();
  each.restarts = effort.restarts.value_or(options.restarts);
  require_diagonally_implicit_pair(scheme);
  const std::string obstacle = why_weight_is_zero(scheme.pair(), weight_count(scheme.pair()) - 1);
  if (!obstacle.empty() && min_weight > 0) {
    return {{},
            0,
            obstacle + ". The certificate then needs the last weight 0, which is plain IMEX Euler.",
            StopReason::impossible};
  }

  const Specification spec = blend_specification(scheme, options.objective, options.min_lambda, min_weight);
  const std::optional<Certified> best = optimise(scheme, spec, options.objective, each);
  if (!best)
    return {{},
            0,
            explain_failure(scheme, options, each, min_weight),
            stop_reason(each.deadline, StopReason::restarts)};

  Scheme blended = scheme;
  blended.claims.embedded_parachute = false;
  blended.theta = spec.layout.thetas(best->entries);
  blended.lambda = best->entries[spec.layout.radius()];
  // A blend leaves the tableaux as they are, so it cannot mend a claim that their rounded digits miss.
  if (auto fault = check_claims(scheme).ok() ? read_back_fault(blended) : std::nullopt)
    return {{}, 0, *fault, stop_reason(each.deadline, StopReason::restarts)};
  BlendSummary summary{blended, best->score, "", stop_reason(each.deadline, StopReason::restarts)};
  // The SSP coefficient is the given scheme's, and no result of this search.
  blended.claims.ssp.reset();
  for (const Flaw& flaw : certificate_flaws(blended))
    summary.warnings.push_back(obstacle.empty() ? flaw.with_remedy() : flaw.what);
  if (summary.stopped != StopReason::restarts)
    summary.warnings.emplace_back("the search was stopped early, so more time may find a better blend");
  return summary;
}

}  // namespace tabopt
