#pragma once

// Times Euler steps, and counts what they allocate.

#include <algorithm>
#include <ctime>
#include <stdexcept>
#include <vector>

#include <tabopt/solver/euler.hpp>

#include "allocations.hpp"

namespace tabopt::bench {

inline long allocations_in_steps = 0;

/// One core is timed by the thread's own clock, which stands still while other programs run.
inline double now(int threads = 1) {
  timespec time{};
  clock_gettime(threads == 1 ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

inline double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

struct TimedSteps {
  EulerSummary summary;
  double seconds;
};

/// The median seconds of a step, leaving out the first, in which OpenMP starts its threads.
inline TimedSteps time_steps(EulerOptions options, std::size_t steps) {
  const int threads = options.threads;
  std::vector<double> seconds;
  seconds.reserve(steps);
  double last = 0;
  long counted = 0;
  options.on_step = [&](const RunProgress& progress) {
    if (progress.steps > 1) {
      seconds.push_back(now(threads) - last);
      allocations_in_steps += allocations - counted;
    }
    counted = allocations;
    last = now(threads);
    return progress.steps <= steps;
  };
  return {solve_euler(options), median(seconds)};
}

inline void check_that_no_step_allocated() {
  if (allocations_in_steps != 0) throw std::runtime_error("a step allocated memory");
}

}  // namespace tabopt::bench
