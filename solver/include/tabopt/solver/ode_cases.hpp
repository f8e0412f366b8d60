#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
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

/// Draws a random number between two bounds.
using UniformDraw = std::function<double(double least, double most)>;

/// A standard problem. These judge schemes, and no objective of a general scheme may train on them.
struct OdeCase {
  std::string_view name;
  std::string_view description;
  /// Unknown i is a value of variable i % variables.size(), at grid point i / variables.size().
  std::vector<std::string_view> variables;
  OdeParameters defaults;  ///< An empty field is one that the case does not have.
  std::size_t steps;       ///< Few steps, in which a third-order pair is stable and near its order.
  OdeProblem (*define)(double epsilon, std::size_t cells);
  /// A random start that is like the case's own. Null if the case has only that one.
  State (*draw_start)(double epsilon, std::size_t cells, const UniformDraw& uniform) = nullptr;
  /// For a case whose unknowns are Fourier modes: the values on its grid, in the order of `variables`.
  State (*on_grid)(std::span<const double> state) = nullptr;
};

std::span<const OdeCase> ode_cases();

/// Null when no case has this name.
const OdeCase* find_ode_case(std::string_view name);

/// `given` with the defaults filled in. Throws InputError for a value out of range, or one that the case
/// lacks.
OdeParameters with_defaults(const OdeCase& ode_case, const OdeParameters& given);

/// Throws as with_defaults does.
OdeProblem make_problem(const OdeCase& ode_case, const OdeParameters& parameters = {});

/// The case's own start if `count` is 1, and otherwise random ones, of which the first do not depend on
/// `count`. Throws as with_defaults does, and if the case has a single start and more are asked for.
std::vector<State> make_starts(const OdeCase& ode_case, const OdeParameters& parameters, std::size_t count,
                               std::uint64_t seed);

/// A state as values of the case's variables, which it is already unless the case has `on_grid`.
State values_of(const OdeCase& ode_case, std::span<const double> state);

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
