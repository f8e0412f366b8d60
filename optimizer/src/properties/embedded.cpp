// Embedded weights that are worth having. Weights nearly equal to b meet their order conditions and estimate
// nothing.

#include "properties/embedded.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/stability_function.hpp>

#include "design/error_terms.hpp"
#include "design/messages.hpp"

namespace tabopt::optimizer {
namespace {

/// The floor on the error norm, times (q + 1)!. Dormand and Prince's pair has 0.14, and Tsitouras's 0.13.
constexpr double min_scaled_norm = 0.1;
/// The same floor for one part of a pair. The implicit part of ARK4(3)6L[2]SA has 0.02.
constexpr double min_scaled_part_norm = 0.005;
/// The estimate must be stable on most of the interval that is asked of the method, and on that of Euler's
/// nearly.
constexpr double interval_share = 0.9;
constexpr double min_interval = 1.8;
/// With an L-stable method, the estimate of a stiff component is at most this share of it.
constexpr double max_r_infinity = 0.5;

/// The embedded method's error norm may fall to this share. Far below, tolerances would mean something else.
constexpr double least_estimate = 0.7;
/// A smaller leading error on linear problems is the round-off of 0.
constexpr double vanishing_linear_estimate = 1e-9;

class Estimate final : public Constraint {
 public:
  Estimate(const EstimateLimits& limits, Scope scope) : limits_(limits), scope_(scope) {}

  [[nodiscard]] std::string name() const override { return "the quality of the error estimate"; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    const auto [leading, next, own, difference] = estimate_terms(spec, entries, scope_);
    const auto length = [](const TracedRows& values) { return sqrt(sum_of_squares(values) + 1e-40); };
    const Traced norm = length(leading);
    // Rows of the size of the order conditions', so that neither drowns the other.
    add_interval(norm, limits_.error_norm, out);
    if (std::isfinite(limits_.b)) out.push_back(norm - length(next) / limits_.b);
    if (std::isfinite(limits_.c)) out.push_back(norm - length(difference) / limits_.c);
    if (std::isfinite(limits_.e)) out.push_back(norm - length(own) / limits_.e);
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    const EmbeddedQuality quality = estimate_quality(assemble(spec, entries), spec.embedded_order, scope_);
    return quality.error_norm >= limits_.error_norm.lower && quality.error_norm <= limits_.error_norm.upper &&
           quality.b <= limits_.b && quality.c <= limits_.c && quality.e <= limits_.e;
  }

 private:
  EstimateLimits limits_;
  Scope scope_;
};

/// The leading error of a method of this order on y' = z y, times (order + 1)!.
template <class Scalar>
Scalar leading_error(const Tableau<Scalar>& tableau, int order) {
  std::vector<Scalar> chain(tableau.stages(), Scalar(1));
  for (int k = 0; k < order; ++k) chain = multiply(tableau.a, chain);
  return std::tgamma(order + 2) * dot(tableau.b, chain) - 1;
}

class LinearEstimate final : public Constraint {
 public:
  explicit LinearEstimate(double floor) : floor_(floor) {}
  [[nodiscard]] std::string name() const override { return "the error estimate on linear problems"; }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    for (const Colour part : spec.parts) {
      const Traced error = leading_error(spec.layout.tableau(entries, part, true), spec.embedded_order);
      out.push_back((sqrt(error * error + 1e-40) - floor_) / std::tgamma(spec.embedded_order + 2));
    }
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double /*tolerance*/) const override {
    return linear_estimate(assemble(spec, entries), spec.embedded_order) >= floor_;
  }

 private:
  double floor_;
};

void check_embedded(const Problem& problem) {
  const int q = problem.embedded_order.value_or(0);
  require(q < problem.order,
          "`embedded_order` must be below `order`, or the difference of the two estimates no error");
  require(q > 0 || problem.max_embedded_ratio == Problem().max_embedded_ratio,
          "`max_embedded_ratio` needs `embedded_order`");
}

void impose_embedded(const Problem& problem, Specification& spec) {
  const int q = problem.embedded_order.value_or(0);
  if (q == 0) return;
  release_embedded(spec, q, problem.max_entry, spec.shared_weights);
  demand_estimate(spec, problem.max_embedded_ratio, problem.min_real_interval.value_or(0), spec.stability);
}

bool read_rounded_estimate(Reading& reading) {
  Specification& spec = reading.spec;
  read_intervals(reading, {.embedded = true});
  if (!reading.seeks(Trait::pattern)) return false;
  spec.embedded_order = reading.scheme.claims.embedded_order.value_or(0);
  const Entries entries = map_entries(flatten(reading.scheme, spec.layout), to_double);
  const std::size_t row = spec.layout.stages + 1;
  if (spec.is_pair() && reading.equal(spec.layout.row(entries, Colour::explicit_part, row),
                                      spec.layout.row(entries, Colour::implicit_part, row)))
    spec.tie_rows(Colour::explicit_part, row, Colour::implicit_part, row);
  return spec.embedded_order > 0;
}

bool read_embedded(Reading& reading) {
  if (reading.rounded()) return read_rounded_estimate(reading);
  const Scheme& old = reading.scheme;
  const Report& report = reading.report();
  Specification& spec = reading.spec;
  const int order = old.claims.embedded_order.value_or(0);
  const std::optional<EmbeddedQuality>& quality =
      report.pair ? report.pair->embedded_quality : report.stiff_part().embedded_quality;
  if (order < 1 || old.claims.embedded_parachute || !quality) return false;
  double largest = reading.entry_bound();
  for (const Colour part : spec.parts) {
    for (const Coefficient& weight : part_of(old, part).b_embedded)
      largest = std::max(largest, reading.ceiling(std::abs(weight.to_double())));
  }
  release_embedded(spec, order, largest,
                   spec.shared_weights && part_of(old, Colour::explicit_part).b_embedded ==
                                              part_of(old, Colour::implicit_part).b_embedded);
  reading.keep(
      estimate_constraint({{least_estimate * quality->error_norm, reading.ceiling(quality->error_norm)},
                           reading.ceiling(quality->b),
                           reading.ceiling(quality->c),
                           reading.ceiling(quality->e)}));
  if (const double linear = linear_estimate(old, order); linear > vanishing_linear_estimate)
    reading.keep(linear_estimate_floor(std::min(min_linear_estimate, reading.floor(linear))));
  if (old.implicit_part) read_stiff_decay(reading, true);
  read_intervals(reading, {.embedded = true});
  return true;
}

}  // namespace

void release_embedded(Specification& spec, int order, double max_entry, bool shared) {
  const Layout& layout = spec.layout;
  spec.embedded_order = order;
  spec.shared_embedded = shared;
  for (const Colour part : spec.parts) {
    for (std::size_t j = 0; j < layout.stages; ++j) {
      if (spec.has_slope(part, j)) spec.release(layout.embedded(part, j), {-max_entry, max_entry});
    }
  }
  if (shared)
    spec.tie_rows(Colour::explicit_part, layout.stages + 1, Colour::implicit_part, layout.stages + 1);
}

void demand_estimate(Specification& spec, double ratio, double real_interval, Stability stability) {
  for (const Scope scope : scopes_of(spec.parts)) {
    const double floor =
        (scope ? min_scaled_part_norm : min_scaled_norm) / std::tgamma(spec.embedded_order + 2);
    spec.estimate_constraints.push_back(estimate_constraint({{floor, infinity}, ratio, ratio, ratio}, scope));
  }
  spec.estimate_constraints.push_back(linear_estimate_floor(min_linear_estimate));
  if (spec.parts.front() == Colour::explicit_part)
    spec.estimate_constraints.push_back(
        real_interval_floor({.embedded = true}, std::max(min_interval, interval_share * real_interval)));
  if (stability != Stability::none)
    spec.estimate_constraints.push_back(
        implicit_stability(true, true, stability == Stability::l_stable ? max_r_infinity : 1));
}

ConstraintPointer estimate_constraint(const EstimateLimits& limits) {
  return estimate_constraint(limits, Scope());
}

ConstraintPointer estimate_constraint(const EstimateLimits& limits, Scope scope) {
  return std::make_shared<Estimate>(limits, scope);
}

std::vector<Scope> scopes_of(const std::vector<Colour>& parts) {
  std::vector<Scope> scopes = {Scope()};
  if (parts.size() > 1) scopes.insert(scopes.end(), parts.begin(), parts.end());
  return scopes;
}

EstimateTerms estimate_terms(const Specification& spec, const TracedRows& entries, Scope scope) {
  const int q = spec.embedded_order;
  const Specification judged = scope ? Specification(spec.layout, {*scope}, spec.standing) : spec;
  ErrorTerms errors(judged, entries, q + 2);
  EstimateTerms terms{errors.of(q + 1, true), errors.of(q + 2, true), errors.of(q + 2), {}};
  std::ranges::transform(terms.next, terms.own, std::back_inserter(terms.difference), std::minus());
  return terms;
}

EmbeddedQuality estimate_quality(const Scheme& scheme, int embedded_order, Scope scope) {
  if (!scope) return embedded_quality(scheme, embedded_order);
  Scheme alone;
  const auto part = *scope == Colour::explicit_part ? &Scheme::explicit_part : &Scheme::implicit_part;
  alone.*part = scheme.*part;
  return embedded_quality(alone, embedded_order);
}

double faintest_estimate(int embedded_order) {
  return min_scaled_part_norm / std::tgamma(embedded_order + 2);
}

ConstraintPointer linear_estimate_floor(double floor) {
  return std::make_shared<LinearEstimate>(floor);
}

double linear_estimate(const Scheme& scheme, int embedded_order) {
  double least = infinity;
  for (const Colour colour : parts_of(scheme)) {
    const Part& part = part_of(scheme, colour);
    const Tableau<Coefficient> embedded{part.tableau.a, part.b_embedded};
    least = std::min(least, std::abs(leading_error(map_entries(embedded, to_double), embedded_order)));
  }
  return least;
}

extern const Property embedded_property = {
    .name = "embedded",
    .meaning = "the embedded weights, with their order, stability and quality",
    .read = read_embedded,
    .check = check_embedded,
    .impose = impose_embedded};

}  // namespace tabopt::optimizer
