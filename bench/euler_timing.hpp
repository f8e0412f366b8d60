#pragma once

// Times Euler steps, and counts what they allocate. It replaces malloc, so a program includes it in one file.

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <ctime>
#include <stdexcept>
#include <vector>

#include <tabopt/solver/euler.hpp>

namespace tabopt::bench {

inline std::atomic<long> allocations = 0;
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

#ifdef __GLIBC__
// Counts every allocation, also those within FFTW and OpenMP.
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_malloc(size);
}

void* memalign(std::size_t alignment, std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}
}
#endif
