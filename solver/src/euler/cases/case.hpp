#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string_view>

#include <tabopt/solver/euler.hpp>

namespace tabopt::euler {

/// What varies a case, besides its grid and its gas.
struct Parameters {
  std::array<double, 2> velocity{};
  std::optional<double> density_ratio{};
  Deadline reference_deadline{};
};

/// All that is particular to a case. A new one is a file that returns this, and its line in table.cpp.
struct Case {
  Grid grid{};
  bool is_one_dimensional = false;  ///< If not, the cells along y follow those along x.
  Gas gas{};
  std::optional<std::array<double, 2>> velocity{};  ///< Empty if the case takes none.
  bool takes_density_ratio = false;
  std::function<double(double mach)> final_time{};
  std::function<StepRule(const Grid&, const Parameters&)> step = [](const Grid&, const Parameters&) {
    return StepRule{};
  };
  /// Throws InputError for a Mach number that the case cannot take.
  std::function<void(double mach)> check_mach = [](double) {};
  /// It is given the base density 1, and sets its own.
  std::function<Flow(const Grid&, Gas, const Parameters&)> start{};
  /// On the grid, for the gas and at the time of the flow. Empty where the boundaries spoil it.
  std::function<std::optional<Flow>(const Flow&, const Parameters&)> reference{};
  /// For a reference that is the limit M -> 0, and far from the flow at a greater Mach number.
  std::optional<double> most_mach_for_reference{};
  /// Tells its states from others on the same domain and base density, for those that name no origin.
  std::function<bool(const Flow&)> could_have_made = [](const Flow&) { return true; };
};

struct CaseEntry {
  EulerCase problem;
  std::string_view name;
  Case definition;
};

/// Throws InputError for a value that is no case.
const CaseEntry& entry_of(EulerCase problem);

}  // namespace tabopt::euler
