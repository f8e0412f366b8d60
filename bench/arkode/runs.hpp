#pragma once

// Adaptive runs of pairs in SUNDIALS ARKODE, on the stiff problems.

#include <array>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/solver/ode_cases.hpp>

namespace tabopt::bench {

inline constexpr std::array problems = {"kaps", "van-der-pol", "pareschi-russo", "brusselator"};
inline constexpr std::array epsilons = {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6};
inline constexpr std::array achieved_errors = {1e-4, 1e-5, 1e-6, 1e-7};

/// What is changed in ARKODE, for every pair alike. If nothing is, the error of Newton's iteration, times
/// 1 / epsilon, rules the run more than the tableau does: on van der Pol at epsilon = 1e-6 and a tolerance of
/// 1e-5, ARK4(3)6L[2]SA takes 3575 steps, and 33 with `fresh_jacobian`.
struct Setting {
  std::string_view name;
  bool fresh_jacobian = false;  ///< Each step has a new Jacobian, and the stiff slope comes from the solve.
  bool tight_newton = false;    ///< The iteration stops at a hundredth of the tolerance, not a tenth.
};

struct Contender {
  std::string name;
  int order = 0;
  std::function<int(void*)> set_tables;
};

std::vector<Contender> built_in_pairs();

/// A file or a name of the catalogue, which goes the way of a user's scheme: exported as C, compiled and
/// loaded.
Contender exported(const std::string& where);

/// A problem at one epsilon.
struct Case {
  const OdeCase* ode_case;
  double epsilon;
  OdeProblem problem;
  State reference;
};

/// Each of `problems` in turn, at each of `epsilons`.
std::vector<Case> all_cases();

struct Run {
  double error = 0;  ///< Infinite if ARKODE gave up.
  double solves = 0;
  long attempts = 0;
};

/// The runs of one pair on one case, at falling tolerances.
using Sweep = std::vector<Run>;

struct Results {
  Contender contender;
  std::vector<Sweep> sweeps;  ///< One a case.
};

/// ARKODE keeps its default step control and predictor.
std::vector<Results> run_all(const std::vector<Contender>& contenders, const std::vector<Case>& cases,
                             const Setting& setting);

/// The version of SUNDIALS.
std::string_view arkode_version();

}  // namespace tabopt::bench
