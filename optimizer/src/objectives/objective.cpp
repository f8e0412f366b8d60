#include "objectives/objective.hpp"

#include <algorithm>
#include <array>

namespace tabopt::optimizer {

std::span<const ObjectiveDefinition> all_objectives() {
  static constexpr auto objectives = std::to_array<ObjectiveDefinition>({
      {.objective = Objective::sum, .name = "sum", .needs_blend = true, .goal = sum_goal},
      {.objective = Objective::weight, .name = "weight", .needs_blend = true, .goal = weight_goal},
      {.objective = Objective::cfl, .name = "cfl", .needs_blend = true, .goal = radius_goal},
      {.objective = Objective::ssp, .name = "ssp", .goal = radius_goal},
      {.objective = Objective::error, .name = "error", .goal = error_goal},
  });
  return objectives;
}

const ObjectiveDefinition& definition_of(Objective objective) {
  return *std::ranges::find(all_objectives(), objective, &ObjectiveDefinition::objective);
}

}  // namespace tabopt::optimizer
