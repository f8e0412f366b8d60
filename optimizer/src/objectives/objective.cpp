#include "objectives/objective.hpp"

#include <algorithm>
#include <array>

#include "objectives/error_terms.hpp"

namespace tabopt::optimizer {

std::span<const ObjectiveDefinition> all_objectives() {
  static constexpr auto objectives = std::to_array<ObjectiveDefinition>({
      {.objective = Objective::sum, .name = "sum", .needs_blend = true, .goal = sum_goal},
      {.objective = Objective::weight, .name = "weight", .needs_blend = true, .goal = weight_goal},
      {.objective = Objective::cfl, .name = "cfl", .needs_blend = true, .goal = radius_goal},
      {.objective = Objective::ssp, .name = "ssp", .goal = radius_goal},
      {.objective = Objective::error, .name = "error", .goal = error_goal},
      {.objective = Objective::real_interval,
       .name = "real-interval",
       .has_reach = true,
       .goal = real_interval_goal,
       .check = check_reach},
      {.objective = Objective::imaginary_interval,
       .name = "imaginary-interval",
       .has_reach = true,
       .goal = imaginary_interval_goal,
       .check = check_reach},
      {.objective = Objective::step,
       .name = "step",
       .has_reach = true,
       .goal = step_goal,
       .check = check_reach},
      {.objective = Objective::stiff_error,
       .name = "stiff-error",
       .goal = stiff_error_goal,
       .check = check_stiff_error},
      {.objective = Objective::wave, .name = "wave", .goal = wave_goal, .check = check_wave},
  });
  return objectives;
}

const ObjectiveDefinition& definition_of(Objective objective) {
  return *std::ranges::find(all_objectives(), objective, &ObjectiveDefinition::objective);
}

Traced LeastSquaresGoal::score(const Specification& spec, const std::vector<Traced>& entries) const {
  // Rounds off the length's corner at 0, which the error norm reaches when the next order is attainable.
  constexpr double smoothing = 1e-12;
  return scale() * sqrt(sum_of_squares(residuals(spec, entries)) + smoothing * smoothing);
}

}  // namespace tabopt::optimizer
