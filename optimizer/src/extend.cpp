#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>
#include <tabopt/verify/verify.hpp>

#include "certify/certify.hpp"
#include "constraints/properties.hpp"
#include "extension.hpp"
#include "objectives/error_terms.hpp"
#include "objectives/stiff/stiff_error.hpp"
#include "problem/apparent_order.hpp"
#include "problem/messages.hpp"
#include "problem/structure.hpp"
#include "restarts/driver.hpp"

namespace tabopt {
namespace {

using namespace optimizer;

constexpr double max_weight = 20;

/// B, C and E, with a slight pull towards a small estimate, since scaling it up lowers them all.
class EstimateRatios final : public LeastSquaresGoal {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    const int q = spec.embedded_order;
    ErrorTerms terms(spec, entries, q + 2);
    const Traced norm = sqrt(sum_of_squares(terms.of(q + 1, true)) + 1e-20);
    const std::vector<Traced> next = terms.of(q + 2, true);
    const std::vector<Traced> own = terms.of(q + 2);
    std::vector<Traced> ratios = {std::tgamma(q + 2) / 2 * norm};
    for (std::size_t i = 0; i < next.size(); ++i)
      ratios.insert(ratios.end(), {next[i] / norm, (next[i] - own[i]) / norm, own[i] / norm});
    return ratios;
  }
  [[nodiscard]] Penalty penalty() const override {
    return {.first_weight = 1e4, .needs_feasible_start = true};
  }
  [[nodiscard]] double scale() const override { return -1; }
};

class EstimateSize final : public LeastSquaresGoal {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return ErrorTerms(spec, entries, spec.embedded_order + 1).of(spec.embedded_order + 1, true);
  }
  [[nodiscard]] double scale() const override { return -1; }
};

class DenseError final : public LeastSquaresGoal {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return ErrorTerms(spec, entries, spec.dense_order + 1).of_dense_output(spec.dense_order + 1);
  }
  [[nodiscard]] double scale() const override { return -1; }
};

/// The two tableaux fixed, but for the slopes that are free, and all else absent.
Specification around(const Scheme& scheme, std::size_t dense_degree) {
  Specification spec({.stages = scheme.stages(), .dense_degree = dense_degree}, parts_of(scheme));
  const Layout& layout = spec.layout;
  const std::vector<Coefficient> entries = flatten(scheme, layout);
  for (const Colour part : spec.parts)
    std::copy(&entries[layout.a(part, 0, 0)], &entries[layout.embedded(part, 0)],
              &spec.fixed[layout.a(part, 0, 0)]);
  return spec;
}

bool shares_weights(const Scheme& scheme) {
  return scheme.explicit_part && scheme.implicit_part &&
         scheme.explicit_part->tableau.b == scheme.implicit_part->tableau.b;
}

/// Copies one member of each part from the best scheme of `spec`. False if there is none.
template <class Member>
bool adopt(Scheme& scheme, Member Part::*member, Specification spec, const SearchOptions& options,
           std::uint64_t restarts, Entries start = {}) {
  const std::optional<Scheme> found =
      run_plan({.levels = {std::move(spec)}, .start = std::move(start), .default_restarts = restarts},
               options)
          .summary.scheme;
  if (!found) return false;
  if (scheme.explicit_part) (*scheme.explicit_part).*member = found->explicit_part.value().*member;
  if (scheme.implicit_part) (*scheme.implicit_part).*member = found->implicit_part.value().*member;
  return true;
}

bool add_dense(Scheme& scheme, int order, bool bounded, const SearchOptions& options) {
  Specification spec = around(scheme, order);
  release_dense(spec, order, shares_weights(scheme));
  if (bounded) spec.constraints.push_back(bounded_dense_output());
  spec.goal = std::make_shared<DenseError>();
  // The problem is linear, so one start is enough.
  if (!adopt(scheme, &Part::b_dense, std::move(spec), options, 2)) return false;
  scheme.claims.dense_order = order;
  return true;
}

/// `strict` asks for the quality and stability that `search` does.
bool add_embedded(Scheme& scheme, int order, bool strict, const SearchOptions& options) {
  Specification spec = around(scheme, 0);
  release_embedded(spec, order, max_weight, shares_weights(scheme));
  const double interval =
      scheme.explicit_part
          ? real_stability_interval(stability_polynomials(scheme.explicit_part->tableau), 1e-10)
          : 0;
  if (strict) {
    demand_estimate(spec, Problem().max_embedded_ratio, interval, scheme.claims.stability);
  } else {
    spec.constraints.push_back(estimate_constraint({{0.01 / std::tgamma(order + 2), infinity}}));
  }
  spec.goal = std::make_shared<EstimateRatios>();
  if (!adopt(scheme, &Part::b_embedded, std::move(spec), options, ExtendOptions::default_restarts))
    return false;
  scheme.claims.embedded_order = order;
  return true;
}

void check(const Scheme& scheme, const ExtendOptions& options) {
  options.search.check();
  require(options.embedded_order || options.dense_order, "give `embedded_order`, `dense_order` or both");
  require(options.embedded_order.value_or(1) >= 1 && options.dense_order.value_or(1) >= 1,
          "`embedded_order` and `dense_order` must be at least 1");
  require(!options.embedded_order || !scheme.claims.embedded_parachute,
          "the embedded weights of this pair are its parachute, and cannot be replaced");
  require(!options.search.target && !options.search.start && options.search.checkpoint.empty() &&
              options.search.cluster == nullptr,
          "an extension takes no target, starting scheme, checkpoint or cluster");
  check_designable(scheme);
}

}  // namespace

void optimizer::check_designable(const Scheme& scheme, int added_stages) {
  const std::size_t stages = scheme.stages() + added_stages;
  require(stages <= static_cast<std::size_t>(max_search_stages),
          fmt::format("the result would have {} stages, and the limit is {}", stages, max_search_stages));
  for (const Colour part : parts_of(scheme))
    require(is_lower_triangular(part_of(scheme, part).tableau.a, part == Colour::explicit_part),
            "the scheme must be explicit or diagonally implicit");
}

Intended optimizer::intended_scheme(const Scheme& scheme) {
  Scheme claimed = scheme;
  Claims& claims = claimed.claims;
  const bool embedded = std::ranges::all_of(
      parts_of(scheme), [&](Colour part) { return !part_of(scheme, part).b_embedded.empty(); });
  if (embedded && !claims.embedded_order) claims.embedded_order = apparent_order(scheme, true);
  if (!claims.dense_order && layout_of(scheme).dense_degree > 0) {
    const Report report = verify(scheme, {Tolerances::scaled_to(1e-6)});
    const auto& dense = report.pair ? report.pair->dense_order : report.stiff_part().dense_order;
    if (dense && dense->order > 0) claims.dense_order = dense->order;
  }
  const int order = claims.order.value_or(apparent_order(scheme));
  if (scheme.implicit_part) {
    const LinearStability stability = linear_stability(
        scheme.implicit_part->tableau, std::max(1e-10, 10 * equality_tolerance(scheme, order)));
    if (stability.a_stable)
      claims.stability =
          std::max(claims.stability, stability.l_stable ? Stability::l_stable : Stability::a_stable);
  }
  PolishSummary polished = polish(claimed, {.digits = search_digits});
  // What was only inferred may be wrong: a tuned scheme comes within 1% of the next order.
  if (!polished.scheme && !scheme.claims.embedded_order && claims.embedded_order.value_or(0) > 1) {
    claims.embedded_order = std::min(claims.embedded_order.value_or(0), order) - 1;
    polished = polish(claimed, {.digits = search_digits});
  }
  if (!polished.scheme && !scheme.claims.order && order > 1)
    polished = polish(claimed, {.digits = search_digits, .order = order - 1});
  if (!polished.scheme && claims.stability != scheme.claims.stability) {
    claims.stability = scheme.claims.stability;
    polished = polish(claimed, {.digits = search_digits});
  }
  return {polished.scheme, polished.largest_move, polished.explanation};
}

void optimizer::refit_estimate(Scheme& scheme, const Problem& problem, const SearchOptions& options) {
  const Specification asked = specify(problem, scheme.stages());
  if (asked.estimate_constraints.empty()) return;
  Specification spec = around(scheme, 0);
  release_embedded(spec, asked.embedded_order, problem.max_entry, asked.shared_embedded);
  spec.estimate_constraints = asked.estimate_constraints;
  spec.goal = problem.objective == Objective::stiff_error ? embedded_stiff_error(problem)
                                                          : std::make_shared<EstimateSize>();
  SearchOptions brief;
  brief.threads = options.threads;
  brief.interrupted = options.interrupted;
  Entries start = map_entries(flatten(scheme, spec.layout), to_double);
  adopt(scheme, &Part::b_embedded, std::move(spec), brief, 16, std::move(start));
}

void optimizer::refit_dense_output(Scheme& scheme) {
  if (scheme.claims.dense_order)
    add_dense(scheme, *scheme.claims.dense_order, scheme.claims.stability != Stability::none, {});
}

ExtendSummary extend(const Scheme& scheme, const ExtendOptions& options) {
  check(scheme, options);
  Intended intended = intended_scheme(scheme);
  if (!intended.scheme) return {{}, 0, intended.explanation, {}};
  Scheme& result = *intended.scheme;
  const int order = result.claims.order.value_or(0);
  require(options.embedded_order.value_or(0) < order,
          fmt::format("`embedded_order` must be below the scheme's order, {}", order));
  require(options.dense_order.value_or(0) <= order,
          fmt::format("`dense_order` cannot pass the scheme's order, {}", order));

  ExtendSummary summary{{}, intended.largest_move, "", {}};
  const auto fail = [&](const char* what, const char* field, int wanted) {
    summary.explanation = fmt::format("these stages allow no {} of order {}.{}", what, wanted,
                                      wanted > 1 ? fmt::format(" Lower {}.", field) : "");
    return summary;
  };
  std::string arguments;
  if (const int q = options.embedded_order.value_or(0); q > 0) {
    arguments += fmt::format(" --embedded-order {}", q);
    if (!add_embedded(result, q, true, options.search)) {
      if (!add_embedded(result, q, false, options.search))
        return fail("useful embedded weights", "`embedded_order`", q);
      summary.warnings.emplace_back(
          "no embedded weights are both faithful and as stable as the method; 'tabopt verify' shows what "
          "these lack");
    }
  }
  if (const int q = options.dense_order.value_or(0); q > 0) {
    arguments += fmt::format(" --dense-order {}", q);
    const bool stiff = result.claims.stability != Stability::none;
    if (!add_dense(result, q, stiff, options.search)) {
      if (!stiff || !add_dense(result, q, false, options.search))
        return fail("dense output", "`dense_order`", q);
      summary.warnings.emplace_back(
          "no dense output of this order is bounded on stiff modes; lower `dense_order` for one that is");
    }
  }
  result.source +=
      fmt::format("{}extended by tabopt extend{}", result.source.empty() ? "" : "; then ", arguments);
  summary.scheme = std::move(result);
  return summary;
}

}  // namespace tabopt
