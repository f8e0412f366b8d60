#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/tableau/load.hpp>

/// Learning a tableau from the running code. Each call of the right-hand side returns a new unit vector, so
/// the state that a call receives is its row of A, and the new state is b.
///
/// The rule. The state has n components, counted from 0; `probe_size` is the usual n. The calls are counted
/// from k = 0 over all steps, and both terms and the solver share the count. The slope of call k is
///
///     v[0] = 0
///     v[i] = ((37 (k % 101 + 1) (k % 101 + i)) % 101 - 50) * 8^(i - 8)    for i = 1, ..., 15
///     v[16 + k % (n - 16)] = 1, and 0 in the other components from 16 on.
///
/// Either term returns v, whatever its arguments are, and solve(t, gamma, rhs) returns rhs + gamma v. The
/// first step has h = 1 and starts at t = 0 from y = (1, 0, ..., 0). Each later step goes on from the end of
/// the one before, with h = 0.375. Two steps are needed, and eight also expose a multistep method that starts
/// with Runge-Kutta steps. One `steady` step should end the run. A step is cut short once it has made
/// more than n - 16 calls.
///
/// Component 0 shows the weight of y. Components 1 to 15, of both signs and many sizes, expose a limiter.
namespace tabopt {

constexpr std::size_t probe_size = 512;
constexpr std::size_t probe_first_unit = 16;

/// The slope of call number `call`, for a state of `size` components.
std::vector<double> probe_slope(std::size_t call, std::size_t size = probe_size);

struct ProbeCall {
  /// The right-hand side of a method that has only one is the explicit term.
  enum class Kind { explicit_term, implicit_term, solve };

  Kind kind = Kind::explicit_term;
  double time = 0;
  std::vector<double> state;  ///< For a solve, its `rhs`.
  double gamma = 0;           ///< Of a solve.
};

struct ProbeStep {
  double time = 0;
  double h = 1;
  std::vector<double> start;
  /// Those that a stepper makes as it is set up belong to the first step.
  std::vector<ProbeCall> calls;
  std::vector<double> result;  ///< Empty if the step was cut short.
  /// The embedded solution, or the error vector with either sign. Empty if there is none.
  std::vector<double> estimate;
  /// Every call of this step had the slope of call 0. An iteration then converges at once, and so betrays
  /// itself by making fewer calls. Only their number is used.
  bool steady = false;
};

/// The scheme of the first step, which the others must confirm, with the stage times as `c`. Calls at one
/// state share a stage. It is a pair if both terms were used. Its `assumptions` say how the estimate was
/// read, and `unused` names suspect entries, such as single-precision literals; `verify_as_read` reports
/// both. Throws InputError, with the likely cause, if the code is no Runge-Kutta method or the record is
/// malformed.
LoadedScheme probed_scheme(const std::vector<ProbeStep>& steps);

}  // namespace tabopt
