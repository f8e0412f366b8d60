#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "local/tape.hpp"
#include "problem/specification.hpp"

namespace tabopt::optimizer {

/// What a search maximises.
class Goal {
 public:
  virtual ~Goal() = default;

  [[nodiscard]] virtual Traced score(const Specification& spec, const std::vector<Traced>& entries) const = 0;

  /// The score of a scheme whose objective, as users know it, is 1. It is negative for what is minimised.
  [[nodiscard]] virtual double scale() const { return 1; }
};

struct ObjectiveDefinition {
  Objective objective;
  std::string_view name;
  bool needs_blend = false;
  /// May add to the specification what the objective needs.
  std::shared_ptr<const Goal> (*goal)(const Problem& problem, Specification& spec) = nullptr;
};

std::span<const ObjectiveDefinition> all_objectives();
const ObjectiveDefinition& definition_of(Objective objective);

std::shared_ptr<const Goal> sum_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> weight_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> radius_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> error_goal(const Problem& problem, Specification& spec);

}  // namespace tabopt::optimizer
