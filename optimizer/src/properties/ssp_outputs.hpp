#pragma once

#include <vector>

#include "design/constraint.hpp"

// For choosing new weights beside fixed tableaux.
namespace tabopt::optimizer {

/// What a step gives besides its result.
enum class StepOutput { embedded, dense };

/// Throws InputError if no dense output of this order is SSP.
void check_ssp_dense_order(int order);

/// That output has the method's SSP coefficient: the whole scheme's, or else the explicit part's. Throws
/// InputError if there is none.
ConstraintPointer ssp_output_like_method(const Scheme& scheme, StepOutput output);

/// It keeps as much of the method's SSP coefficients as the scheme's own does.
std::vector<ConstraintPointer> ssp_output_like_own(const Scheme& scheme, StepOutput output);

}  // namespace tabopt::optimizer
