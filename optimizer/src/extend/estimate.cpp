#include <algorithm>
#include <cmath>
#include <span>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

#include "certify/certify.hpp"
#include "design/error_terms.hpp"
#include "extend/weights.hpp"
#include "extension.hpp"
#include "objectives/stiff/stiff_error.hpp"
#include "problem/specify.hpp"
#include "properties/embedded.hpp"

namespace tabopt::optimizer {
namespace {

constexpr double max_embedded_weight = 20;
/// Weights replace others only if they lower the sum of the squared ratios to this share.
constexpr double worthwhile_share = 0.999;
constexpr double stability_tolerance = 1e-10;

/// B, C and E in each scope, with a slight pull towards a small estimate, since scaling it up lowers them
/// all.
class EstimateRatios final : public LeastSquaresObjective {
 public:
  explicit EstimateRatios(std::vector<Scope> scopes) : scopes_(std::move(scopes)) {}

  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    std::vector<Traced> ratios;
    for (const Scope scope : scopes_) {
      const EstimateTerms terms = estimate_terms(spec, entries, scope);
      const Traced norm = sqrt(sum_of_squares(terms.leading) + 1e-20);
      if (!scope) ratios.push_back(std::tgamma(spec.embedded_order + 2) / 2 * norm);
      for (std::size_t i = 0; i < terms.next.size(); ++i)
        ratios.insert(ratios.end(), {terms.next[i] / norm, terms.difference[i] / norm, terms.own[i] / norm});
    }
    return ratios;
  }
  [[nodiscard]] Penalty penalty() const override {
    return {.first_weight = 1e4, .needs_feasible_start = true};
  }
  [[nodiscard]] double scale() const override { return -1; }

 private:
  std::vector<Scope> scopes_;
};

class EstimateSize final : public LeastSquaresObjective {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return ErrorTerms(spec, entries, spec.embedded_order + 1).of(spec.embedded_order + 1, true);
  }
  [[nodiscard]] double scale() const override { return -1; }
};

Tableau<Coefficient> embedded_tableau(const Part& part) {
  return {part.tableau.a, part.b_embedded};
}

double real_interval_of(const Tableau<Coefficient>& tableau) {
  return real_stability_interval(stability_polynomials(tableau), stability_tolerance);
}

/// Whether the scheme has embedded weights of exactly this order, whatever it claims.
bool has_estimate(Scheme scheme, int order) {
  if (std::ranges::any_of(parts_of(scheme),
                          [&](Colour part) { return part_of(scheme, part).b_embedded.empty(); }))
    return false;
  scheme.claims.embedded_order = order;
  return claims_hold(scheme, search_digits) && embedded_quality(scheme, order).error_norm > 1e-12;
}

double squared_ratios(const Scheme& scheme, int order) {
  double sum = 0;
  for (const Scope scope : scopes_of(parts_of(scheme))) {
    const EmbeddedQuality quality = estimate_quality(scheme, order, scope);
    sum += quality.b * quality.b + quality.c * quality.c + quality.e * quality.e;
  }
  return sum;
}

/// A warning for each scope in which the estimate sees too little.
std::vector<std::string> blind_spots(const Scheme& scheme, int order) {
  std::vector<std::string> warnings;
  for (const Scope scope : scopes_of(parts_of(scheme))) {
    const EmbeddedQuality quality = estimate_quality(scheme, order, scope);
    const double ratio = std::max({quality.b, quality.c, quality.e});
    const double limit = Problem().max_embedded_ratio;
    if (ratio <= limit && quality.error_norm >= faintest_estimate(order)) continue;
    warnings.push_back(fmt::format(
        "the error estimate{} is weak, so a step size control may overlook errors: {}",
        !scope                            ? ""
        : *scope == Colour::explicit_part ? " of the explicit part"
                                          : " of the implicit part",
        ratio <= limit || quality.error_norm < 1e-12
            ? fmt::format("its norm is only {:.2g}", quality.error_norm)
            : fmt::format("its ratios B, C and E are {:.3g}, {:.3g} and {:.3g}, and should be below {}",
                          quality.b, quality.c, quality.e, limit)));
  }
  return warnings;
}

/// Tries sets of limits on the weights, from the most demanding down, until one is met.
class EstimateSearch {
 public:
  EstimateSearch(const Scheme& scheme, int order)
      : given_(scheme),
        order_(order),
        own_(has_estimate(scheme, order)),
        scopes_(scopes_of(parts_of(scheme))),
        interval_(scheme.explicit_part ? real_interval_of(scheme.explicit_part->tableau) : 0),
        tries_(own_ ? tries_beside_own() : tries_afresh()),
        reached_(tries_.size()) {
    if (!own_) return;
    best_ = given_;
    reached_ = misses(given_).empty() ? 0 : tries_.size() - 1;
  }

  /// Each try may take half the time that is left, so that the later ones have their turn.
  void run(const SearchOptions& options) {
    const std::size_t last = std::min(reached_, tries_.size() - 1);
    for (std::size_t k = 0; k <= last; ++k) {
      SearchOptions mine = options;
      if (k < last) mine.deadline = options.deadline.share(0.5);
      if (mine.deadline.passed()) {
        stopped_ = true;
        return;
      }
      Plan plan{.levels = {tries_[k]}, .default_restarts = ExtendOptions::default_restarts};
      if (best_) plan.start = map_entries(flatten(*best_, tries_[k].layout), to_double);
      const Outcome outcome = run_plan(std::move(plan), mine);
      starts_ += outcome.summary.restarts;
      stopped_ = stopped_ || outcome.cut_short;
      if (const std::optional<Scheme>& found = outcome.summary.scheme) return offer(*found, k);
    }
  }

  bool conclude(Scheme& scheme, ExtendSummary& summary) const {
    const std::string effort = fmt::format("{} start{}{}", starts_, starts_ == 1 ? "" : "s",
                                           stopped_ ? ", after which the search was stopped" : "");
    if (!best_) {
      summary.explanation =
          stopped_
              ? "the search was stopped before it found embedded weights. Give it more time."
              : fmt::format(
                    "no embedded weights of order {} with an error norm of at least {:.2g} and no weight "
                    "above {} were found in {}, though they may exist.{}",
                    order_, faintest_estimate(order_), max_embedded_weight, effort,
                    advice_to_lower("embedded_order", order_));
      return false;
    }
    adopt(scheme, &Part::b_embedded, *best_);
    scheme.claims.embedded_order = order_;
    if (own_ && !replaced_)
      summary.notes.push_back(
          fmt::format("The scheme keeps its own embedded weights, as no better were found in {}.", effort));
    note_new_slopes(given_, scheme, "error estimate", summary);
    std::ranges::copy(blind_spots(scheme, order_), std::back_inserter(summary.warnings));
    if (const std::vector<std::string> missed = misses(scheme); !missed.empty()) {
      summary.warnings.push_back(fmt::format(
          "these weights miss the usual limits on {}. None that meet all limits{} were found in {}",
          fmt::join(missed, ", and on "), own_ ? " and match the scheme's own" : "", effort));
    }
    return true;
  }

 private:
  void offer(const Scheme& found, std::size_t index) {
    if (best_ && index == reached_ &&
        !(squared_ratios(found, order_) < worthwhile_share * squared_ratios(*best_, order_)))
      return;
    best_ = found;
    reached_ = index;
    replaced_ = true;
  }

  /// Any weights of the order.
  [[nodiscard]] Specification all_weights(Freedom freedom) const {
    Specification spec = around(given_, 0);
    double largest = max_embedded_weight;
    for (const Colour part : own_ ? spec.parts : std::vector<Colour>()) {
      for (const Coefficient& weight : part_of(given_, part).b_embedded)
        largest = std::max(largest, 2 * std::abs(weight.to_double()));
    }
    const bool shared = freedom == Freedom::frugal && shares_weights(given_) &&
                        (!own_ || part_of(given_, Colour::explicit_part).b_embedded ==
                                      part_of(given_, Colour::implicit_part).b_embedded);
    release_embedded(spec, order_, largest, shared);
    for (const Colour part : spec.parts) {
      for (std::size_t j = 0; j < given_.stages(); ++j) {
        if (may_use(given_, freedom, part, j))
          spec.release(spec.layout.embedded(part, j), {-largest, largest});
      }
    }
    spec.objective = std::make_shared<EstimateRatios>(scopes_);
    return spec;
  }

  /// With the quality and stability that `search` asks for.
  [[nodiscard]] Specification within_usual_limits(Specification spec) const {
    demand_estimate(spec, Problem().max_embedded_ratio, interval_, given_.claims.stability);
    return spec;
  }

  [[nodiscard]] Specification visible_in(const std::vector<Scope>& scopes, Specification spec) const {
    for (const Scope scope : scopes)
      spec.estimate_constraints.push_back(
          estimate_constraint({{faintest_estimate(order_), infinity}}, scope));
    spec.objective = std::make_shared<EstimateRatios>(scopes);
    return spec;
  }

  /// With no ratio above that of the scheme's own weights, and as stable as they are.
  [[nodiscard]] Specification no_worse_than_own(Specification spec) const {
    auto& limits = spec.estimate_constraints;
    for (const Scope scope : scopes_) {
      const EmbeddedQuality own = estimate_quality(given_, order_, scope);
      const double floor = std::min(own.error_norm, faintest_estimate(order_));
      // Where the method's order passes q + 1, E is round-off.
      limits.push_back(estimate_constraint({{floor, infinity}, own.b, own.c, std::max(own.e, 1e-6)}, scope));
    }
    if (const double own = linear_estimate(given_, order_); own > 1e-9)
      limits.push_back(linear_estimate_floor(std::min(own, min_linear_estimate)));
    if (given_.explicit_part) {
      const double own = real_interval_of(embedded_tableau(*given_.explicit_part));
      if (own > 0) limits.push_back(real_interval_floor({.embedded = true}, std::min(own, interval_)));
    }
    if (given_.implicit_part) {
      const LinearStability own =
          linear_stability(embedded_tableau(*given_.implicit_part), stability_tolerance);
      const double size = std::abs(own.r_infinity);
      if (std::isfinite(size))
        limits.push_back(implicit_stability(true, own.a_stable, size > stability_tolerance ? size : 0));
    }
    return spec;
  }

  [[nodiscard]] std::vector<Specification> tries_beside_own() const {
    const Specification weights = all_weights(Freedom::frugal);
    std::vector<Specification> tries = {no_worse_than_own(within_usual_limits(weights))};
    // To see each part is worth a larger ratio elsewhere.
    if (given_.is_pair() && !blind_spots(given_, order_).empty())
      tries.push_back(within_usual_limits(weights));
    tries.push_back(no_worse_than_own(weights));
    return tries;
  }

  /// A further evaluation is spent only where the estimate would otherwise be blind.
  [[nodiscard]] std::vector<Specification> tries_afresh() const {
    std::vector<Specification> spaces = {all_weights(Freedom::frugal)};
    if (has_more_freedom(given_)) spaces.push_back(all_weights(Freedom::full));
    std::vector<Specification> tries;
    for (const Specification& weights : spaces)
      tries.insert(tries.end(), {within_usual_limits(weights), visible_in(scopes_, weights)});
    if (!given_.is_pair()) return tries;
    for (const Specification& weights : spaces) tries.push_back(visible_in({Scope()}, weights));
    return tries;
  }

  /// The names of the usual limits that the scheme's weights miss.
  [[nodiscard]] std::vector<std::string> misses(const Scheme& scheme) const {
    const Specification spec = within_usual_limits(all_weights(Freedom::full));
    const std::vector<Coefficient> entries = flatten(scheme, spec.layout);
    std::vector<std::string> names;
    for (const ConstraintPointer& limit : spec.estimate_constraints) {
      if (std::ranges::count(names, limit->name()) == 0 && !limit->holds(spec, entries, stability_tolerance))
        names.push_back(limit->name());
    }
    return names;
  }

  Scheme given_;
  int order_;
  bool own_;  ///< The scheme has weights of this order already.
  std::vector<Scope> scopes_;
  double interval_;  ///< The method's real interval.
  std::vector<Specification> tries_;
  std::optional<Scheme> best_;
  std::size_t reached_;  ///< The try whose limits `best_` meets.
  bool replaced_ = false;
  bool stopped_ = false;
  std::uint64_t starts_ = 0;
};

}  // namespace

bool add_estimate(Scheme& scheme, int order, const SearchOptions& options, ExtendSummary& summary) {
  if (conditions_fix_weights(scheme, order)) {
    summary.explanation = fmt::format(
        "these stages allow no embedded weights of order {}: its linear conditions have full rank, so b is "
        "their only solution.{}",
        order, advice_to_lower("embedded_order", order));
    return false;
  }
  EstimateSearch search(scheme, order);
  // A time limit lifts the default number of starts, but only once every try has had those.
  SearchOptions counted = options;
  counted.time_limit.reset();
  search.run(counted);
  if (options.time_limit && !options.restarts && !options.deadline.passed()) search.run(options);
  return search.conclude(scheme, summary);
}

void refit_estimate(Scheme& scheme, const Problem& problem, const SearchOptions& options) {
  constexpr std::uint64_t restarts = 16;
  if (problem.embedded_order.value_or(0) == 0) return;
  const std::optional<SearchOptions> brief = refitting(options);
  if (!brief) return;
  const Specification asked = specify(problem, scheme.stages());
  Specification spec = around(scheme, 0);
  release_embedded(spec, asked.embedded_order, problem.max_entry, asked.shared_embedded);
  spec.estimate_constraints = asked.estimate_constraints;
  spec.objective = problem.objective == Objective::stiff_error ? embedded_stiff_error(problem)
                                                               : std::make_shared<EstimateSize>();
  Entries start = map_entries(flatten(scheme, spec.layout), to_double);
  const std::optional<Scheme> found =
      run_plan({.levels = {std::move(spec)}, .start = std::move(start), .default_restarts = restarts}, *brief)
          .summary.scheme;
  if (found) adopt(scheme, &Part::b_embedded, *found);
}

}  // namespace tabopt::optimizer
