#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <tabopt/solver/ode.hpp>

namespace tabopt {

/// What varies a case. An empty field takes the case's default.
struct OdeParameters {
  std::optional<double> epsilon{};
  std::optional<double> final_time{};
  std::optional<std::size_t> cells{};
};

/// A standard problem. These judge schemes, and no objective may train on them.
struct OdeCase {
  std::string_view name;
  std::string_view description;
  /// Unknown i is a value of variable i % variables.size(), at grid point i / variables.size().
  std::vector<std::string_view> variables;
  OdeParameters defaults;  ///< An empty field is one that the case does not have.
  std::size_t steps;       ///< Few steps, in which a third-order pair is stable and near its order.
  OdeProblem (*define)(double epsilon, std::size_t cells);
};

std::span<const OdeCase> ode_cases();

/// Null when no case has this name.
const OdeCase* find_ode_case(std::string_view name);

/// `given` with the defaults filled in. Throws InputError for a value out of range, or one that the case
/// lacks.
OdeParameters with_defaults(const OdeCase& ode_case, const OdeParameters& given);

/// Throws as with_defaults does.
OdeProblem make_problem(const OdeCase& ode_case, const OdeParameters& parameters = {});

/// The largest error of each variable, and of all.
struct OdeErrors {
  double all = 0;
  std::vector<double> variables;
};

/// Every error is infinite for a run that failed.
OdeErrors ode_errors(const OdeCase& ode_case, const OdeSummary& run, std::span<const double> reference);

/// An error below this is round-off, in the run or in its reference.
inline constexpr double ode_error_floor = 1e-13;

}  // namespace tabopt
