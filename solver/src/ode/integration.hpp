#pragma once

#include <span>

#include <tabopt/solver/ode.hpp>

#include "ode/ode_method.hpp"
#include "ode/ode_system.hpp"

namespace tabopt::ode {

/// The part of a problem that differs between its runs.
struct Stretch {
  std::span<const double> initial;
  double start_time;
  double final_time;
  double bound;
};

/// The time loop of `integrate`, on arguments that have been checked. It costs microseconds to start.
OdeSummary run_method(const OdeMethod& method, const OdeSystem& system, const Stretch& stretch,
                      const OdeStepping& stepping, const ProgressHandler& progress);

}  // namespace tabopt::ode
