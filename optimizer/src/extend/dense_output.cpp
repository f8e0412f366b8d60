#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "certify/certify.hpp"
#include "design/error_terms.hpp"
#include "extend/weights.hpp"
#include "extension.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

class DenseError final : public LeastSquaresObjective {
 public:
  [[nodiscard]] std::vector<Traced> residuals(const Specification& spec,
                                              const std::vector<Traced>& entries) const override {
    return ErrorTerms(spec, entries, spec.dense_order + 1).of_dense_output(spec.dense_order + 1);
  }
  [[nodiscard]] double scale() const override { return -1; }
};

bool has_dense_output(const Scheme& scheme, int order) {
  return scheme.claims.dense_order == order;
}

/// A dense output of this order that the scheme has already is among these, unless they must be bounded and
/// it is not. So the best of them has no more error.
Specification dense_outputs(const Scheme& scheme, int order, Freedom freedom, bool bounded) {
  const bool own = has_dense_output(scheme, order);
  Specification spec = around(scheme, std::max<std::size_t>(order, own ? layout_of(scheme).dense_degree : 0));
  const bool shared = freedom == Freedom::frugal && shares_weights(scheme) &&
                      (!own || part_of(scheme, Colour::explicit_part).b_dense ==
                                   part_of(scheme, Colour::implicit_part).b_dense);
  release_dense(spec, order, shared);
  for (const Colour part : spec.parts) {
    for (std::size_t j = 0; j < scheme.stages(); ++j) {
      if (!spec.has_slope(part, j) && may_use(scheme, freedom, part, j)) release_dense_row(spec, part, j);
    }
  }
  if (bounded) spec.constraints.push_back(bounded_dense_output());
  spec.objective = std::make_shared<DenseError>();
  return spec;
}

bool fit_dense_output(Scheme& scheme, Specification spec, SearchOptions options) {
  if (options.deadline.passed()) return false;
  // The problem is linear, so more starts would find nothing more.
  options.restarts = 2;
  const int order = spec.dense_order;
  const std::optional<Scheme> found = run_plan({.levels = {std::move(spec)}}, options).summary.scheme;
  if (!found) return false;
  adopt(scheme, &Part::b_dense, *found);
  scheme.claims.dense_order = order;
  return true;
}

bool is_for_stiff_problems(const Scheme& scheme) {
  return scheme.claims.stability != Stability::none;
}

bool has_bounded_dense_output(const Scheme& scheme) {
  const Specification spec = around(scheme, layout_of(scheme).dense_degree);
  return bounded_dense_output()->holds(spec, flatten(scheme, spec.layout), std::pow(10.0, -search_digits));
}

}  // namespace

bool add_dense_output(Scheme& scheme, int order, const SearchOptions& options, ExtendSummary& summary) {
  if (dense_conditions_clash(scheme, order)) {
    summary.explanation = fmt::format(
        "these stages allow no dense output of order {}, as its linear conditions contradict each other.{}",
        order, advice_to_lower("dense_order", order));
    return false;
  }
  const Scheme given = scheme;
  const bool stiff = is_for_stiff_problems(scheme);
  const auto fit = [&](Freedom freedom) {
    return (stiff && fit_dense_output(scheme, dense_outputs(given, order, freedom, true), options)) ||
           fit_dense_output(scheme, dense_outputs(given, order, freedom, false), options);
  };
  if (!fit(Freedom::frugal) && !(has_more_freedom(given) && fit(Freedom::full))) {
    const bool stopped = options.deadline.passed();
    if (!has_dense_output(given, order)) {
      summary.explanation =
          stopped ? "the search was stopped before it found a dense output. Give it more time."
                  : fmt::format(
                        "a least-squares fit found no dense output of order {} with coefficients up to "
                        "{} that could be certified, though one may exist.{}",
                        order, max_dense_entry, advice_to_lower("dense_order", order));
      return false;
    }
    summary.notes.push_back(fmt::format("The scheme keeps its own dense output, as {}.",
                                        stopped ? "the search was stopped" : "no other was found"));
  }
  if (stiff && !has_bounded_dense_output(scheme)) {
    summary.warnings.emplace_back(
        "this dense output is not bounded on stiff modes, and none was found that is; a lower `dense_order` "
        "may give one");
  }
  note_new_slopes(given, scheme, "dense output", summary);
  return true;
}

void refit_dense_output(Scheme& scheme, const SearchOptions& options) {
  if (!scheme.claims.dense_order) return;
  if (const std::optional<SearchOptions> brief = refitting(options)) {
    Scheme bare = scheme;
    bare.claims.dense_order.reset();
    fit_dense_output(
        scheme,
        dense_outputs(bare, *scheme.claims.dense_order, Freedom::frugal, is_for_stiff_problems(scheme)),
        *brief);
  }
}

}  // namespace tabopt::optimizer
