#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

#include "solve/options.hpp"
#include "support/command.hpp"

namespace tabopt::cli {

/// The options that only the ODE cases take.
struct OdeArguments {
  std::vector<double> tolerances;
  std::optional<double> absolute_tolerance;

  /// Call it once --steps has been declared. `compare` takes `several` tolerances.
  void add_to(Command& command, bool several);

  /// Throws InputError if they were given for another kind of case.
  void check(const CaseArguments& problem) const;
};

/// What `solve` and `compare` pass on. `solve` has at most one entry in each list but `outputs`.
struct OdeRequest {
  const Command& command;
  const CaseArguments& problem;
  const OdeArguments& ode;
  std::vector<std::string> schemes{};  ///< Empty for the default of `solve`.
  std::vector<double> epsilons{};
  std::vector<std::size_t> cells{};
  std::vector<std::size_t> steps{};
  std::vector<std::size_t> solves{};
  std::vector<std::string> outputs{};
  std::optional<std::string> plot{};
  bool json = false;
};

ExitStatus solve_ode(const OdeRequest& request);
ExitStatus compare_ode(const OdeRequest& request);

}  // namespace tabopt::cli
