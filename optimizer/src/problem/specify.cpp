#include "problem/specify.hpp"

#include "families/families.hpp"
#include "objectives/objective.hpp"
#include "problem/pins.hpp"
#include "properties/list.hpp"

namespace tabopt::optimizer {

Specification specify(const Problem& problem, std::size_t stages) {
  const FamilyDefinition& family = definition_of(problem.family);
  const ObjectiveDefinition& objective = definition_of(problem.objective);
  const bool has_theta = problem.has_blend() && problem.parachute == Parachute::blend;
  const Layout layout{.stages = stages,
                      .weights = has_theta ? stages + (problem.stiffly_accurate || problem.fsal ? 0 : 1) : 0,
                      .has_step = objective.has_step,
                      .dense_degree = static_cast<std::size_t>(problem.dense_order.value_or(0)),
                      .own_unknowns = family.own_unknowns != nullptr ? family.own_unknowns(stages) : 0};
  Specification spec = blank_specification(layout, family.parts());
  spec.order = problem.order;
  release_tableaux(problem, spec);
  spec.objective = objective.make(problem, spec);
  for (const Property* property : all_properties()) {
    if (property->impose != nullptr) property->impose(problem, spec);
  }
  for (const std::string& pin : problem.pins) apply_pin(pin, spec);
  return spec;
}

}  // namespace tabopt::optimizer
