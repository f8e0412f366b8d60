#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "design/objective_function.hpp"

namespace tabopt::optimizer {

struct ObjectiveDefinition {
  Objective objective;
  std::string_view name;
  bool needs_blend = false;
  bool has_step = false;  ///< See Layout.
  /// May add to the specification what the objective needs.
  std::shared_ptr<const ObjectiveFunction> (*make)(const Problem& problem, Specification& spec) = nullptr;
  /// Throws InputError with the reason if the problem does not suit it.
  void (*check)(const Problem& problem) = nullptr;
};

std::span<const ObjectiveDefinition> all_objectives();
const ObjectiveDefinition& definition_of(Objective objective);

std::shared_ptr<const ObjectiveFunction> sum_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> weight_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> radius_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> error_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> real_interval_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> imaginary_interval_objective(const Problem& problem,
                                                                      Specification& spec);
std::shared_ptr<const ObjectiveFunction> step_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> stiff_error_objective(const Problem& problem, Specification& spec);
std::shared_ptr<const ObjectiveFunction> wave_objective(const Problem& problem, Specification& spec);

/// The last theta, or the weight of a pair's own parachute. It needs a TVD certificate.
Traced last_weight(const Specification& spec, const std::vector<Traced>& entries);

void check_stable_step(const Problem& problem);
void check_stiff_error(const Problem& problem);
void check_wave(const Problem& problem);

}  // namespace tabopt::optimizer
