#pragma once

#include <memory>
#include <vector>

#include "design/property.hpp"

// What one property lends to another, or to `extend`. A new property needs no line here.
namespace tabopt::optimizer {

// The standing constraints.
const Constraint& simplifying_constraint();
const Constraint& order_constraint();
const Constraint& dense_order_constraint();
const Constraint& tvd_constraint();
const Constraint& ssp_constraint();
const Constraint& abscissa_constraint();
const Constraint& stability_constraint();

/// One stability function of a scheme.
struct Method {
  Colour part = Colour::explicit_part;
  bool embedded = false;
};

ConstraintPointer real_interval_floor(Method method, double length);
ConstraintPointer imaginary_interval_floor(Method method, double length);
/// Keeps both intervals of one stability function.
void read_intervals(Reading& reading, Method method);

/// R of the implicit part is bounded at infinity, by `limit` in size; with `a_stable`, by 1 on the left
/// half-plane.
ConstraintPointer implicit_stability(bool embedded, bool a_stable, double limit);

/// Keeps what exact digits have of that, or else the implicit part's intervals.
bool read_stiff_decay(Reading& reading, bool embedded);

/// Limits on what `embedded_quality` gives.
struct EstimateLimits {
  Interval error_norm;
  double b = infinity;
  double c = infinity;
  double e = infinity;
};

/// Frees the embedded weights at every stage whose slope is computed anyway.
void release_embedded(Specification& spec, int order, double max_entry, bool shared);
/// What makes the estimate worth using in a method with this real interval and this stability. `ratio` bounds
/// B, C and E.
void demand_estimate(Specification& spec, double ratio, double real_interval, Stability stability);
ConstraintPointer estimate_constraint(const EstimateLimits& limits);
/// The estimate of each part does not vanish on y' = z y. `floor` is on its leading coefficient, times (q +
/// 1)!.
ConstraintPointer linear_estimate_floor(double floor);
/// The least of those coefficients.
double linear_estimate(const Scheme& scheme, int embedded_order);
inline constexpr double min_linear_estimate = 0.002;

/// Frees the dense output, which ends at b.
void release_dense(Specification& spec, int order, bool shared);
/// The same for one stage, whose slope a step need not compute otherwise.
void release_dense_row(Specification& spec, Colour part, std::size_t stage);
/// The monomial coefficients of a modest polynomial on [0, 1] are large, so the bound on entries is not
/// theirs.
inline constexpr double max_dense_entry = 1e3;
/// The dense output stays bounded on an infinitely stiff mode.
ConstraintPointer bounded_dense_output();

// A pair's own parachute, which is one form of the TVD certificate.
void check_parachute(const Problem& problem);
/// Makes the embedded weights the update of the TVD certificate.
void carry_parachute(Specification& spec, double min_weight, double max_entry);

}  // namespace tabopt::optimizer
