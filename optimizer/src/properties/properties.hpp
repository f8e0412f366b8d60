#pragma once

#include <memory>
#include <vector>

#include <tabopt/tableau/stiff_order.hpp>

#include "design/constraint.hpp"

// The constraints that a specification may add to the standing ones, and the Property that derives each from
// a Problem.

namespace tabopt::optimizer {

using ConstraintPointer = std::shared_ptr<const Constraint>;

/// An order of one tableau above that of the pair.
ConstraintPointer part_order_constraint(Colour part, int order);

/// Stiff accuracy of the implicit part alone, FSAL and the stage order.
extern const Property structure_property;
ConstraintPointer stage_order_constraint(Colour part, int order);

extern const Property low_storage_property;
ConstraintPointer low_storage_constraint();

/// One stability function of a scheme.
struct Method {
  Colour part = Colour::explicit_part;
  bool embedded = false;
};

extern const Property interval_property;
ConstraintPointer real_interval_floor(Method method, double length);
ConstraintPointer imaginary_interval_floor(Method method, double length);

/// R of the implicit part is bounded at infinity, by `limit` in size; with `a_stable`, by 1 on the left
/// half-plane.
ConstraintPointer implicit_stability(bool embedded, bool a_stable, double limit);

ConstraintPointer algebraic_stability(bool symplectic);
ConstraintPointer amplification_ceiling(double limit);

ConstraintPointer stiff_order_constraint(const StiffOrder& order, StiffEquation equation);
/// No stage multiplies an infinitely stiff mode by more than this.
ConstraintPointer stiff_stage_ceiling(double limit);

extern const Property joint_limit_property;
ConstraintPointer wave_floor(double limit);
ConstraintPointer diffusion_floor(double limit);

extern const Property explicit_ssp_property;
ConstraintPointer ssp_floor(std::vector<Colour> parts, double radius, double ratio = 1);

/// Limits on what `embedded_quality` gives.
struct EstimateLimits {
  Interval error_norm;
  double b = infinity;
  double c = infinity;
  double e = infinity;
};

extern const Property embedded_property;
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

extern const Property dense_property;
/// Frees the dense output, which ends at b.
void release_dense(Specification& spec, int order, bool shared);
/// The same for one stage, whose slope a step need not compute otherwise.
void release_dense_row(Specification& spec, Colour part, std::size_t stage);
/// The monomial coefficients of a modest polynomial on [0, 1] are large, so the bound on entries is not
/// theirs.
inline constexpr double max_dense_entry = 1e3;
/// The dense output stays bounded on an infinitely stiff mode.
ConstraintPointer bounded_dense_output();

extern const Property parachute_property;
/// Makes the embedded weights the update of the TVD certificate.
void carry_parachute(Specification& spec, double min_weight, double max_entry);

}  // namespace tabopt::optimizer
