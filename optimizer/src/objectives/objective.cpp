#include "objectives/objective.hpp"

#include <algorithm>
#include <array>

namespace tabopt::optimizer {

std::span<const ObjectiveDefinition> all_objectives() {
  static constexpr auto objectives = std::to_array<ObjectiveDefinition>({
      {.objective = Objective::sum, .name = "sum", .needs_blend = true, .make = sum_objective},
      {.objective = Objective::weight, .name = "weight", .needs_blend = true, .make = weight_objective},
      {.objective = Objective::cfl, .name = "cfl", .needs_blend = true, .make = radius_objective},
      {.objective = Objective::ssp, .name = "ssp", .make = radius_objective},
      {.objective = Objective::error, .name = "error", .make = error_objective},
      {.objective = Objective::real_interval,
       .name = "real-interval",
       .has_step = true,
       .make = real_interval_objective,
       .check = check_stable_step},
      {.objective = Objective::imaginary_interval,
       .name = "imaginary-interval",
       .has_step = true,
       .make = imaginary_interval_objective,
       .check = check_stable_step},
      {.objective = Objective::step,
       .name = "step",
       .has_step = true,
       .make = step_objective,
       .check = check_stable_step},
      {.objective = Objective::stiff_error,
       .name = "stiff-error",
       .make = stiff_error_objective,
       .check = check_stiff_error},
      {.objective = Objective::wave, .name = "wave", .make = wave_objective, .check = check_wave},
  });
  return objectives;
}

const ObjectiveDefinition& definition_of(Objective objective) {
  return *std::ranges::find(all_objectives(), objective, &ObjectiveDefinition::objective);
}

}  // namespace tabopt::optimizer
