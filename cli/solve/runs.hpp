#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "ode/ode.hpp"
#include "solve/options.hpp"

namespace tabopt::cli {

enum class View : std::uint8_t { map, cut };

struct SolveArguments {
  CaseArguments problem;
  OdeArguments ode;
  std::string scheme = "tvd3-4";
  std::optional<std::string> cells;
  std::optional<int> steps;
  std::optional<double> epsilon;
  std::vector<std::string> outputs;
  std::optional<std::string> plot;
  std::optional<Field> field;
  std::optional<View> view;
  std::vector<double> snapshots;
  bool json = false;

  /// Reads --cells as "N", or as "NXxNY" where `most` is 2. Empty if it was not given.
  [[nodiscard]] std::vector<std::size_t> cell_counts(std::size_t most) const;
};

ExitStatus run_advection(const SolveArguments& arguments);
ExitStatus run_euler(const SolveArguments& arguments, const Command& command);

/// Reports a run's failure, if any, and the files that hold its last good state.
ExitStatus status_of(const RunSummary& summary, const std::vector<std::string>& kept_in);

}  // namespace tabopt::cli
