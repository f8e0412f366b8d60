// The cost of an accepted ARS(4,4,3) step of the Euler solver, detector included, on the moving vortex with
// gamma = 1.4. The speed of a shared machine drifts, so the two sides of a ratio are timed in turns, many
// times, and the median ratio counts.

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include <fftw3.h>
#include <fmt/format.h>
#include <sys/resource.h>

#include <tabopt/solver/euler.hpp>
#include <tabopt/tableau/catalogue.hpp>

#include "euler_timing.hpp"
#include "figures.hpp"

namespace {

using namespace tabopt::bench;

/// One real-to-complex transform of n x n points, with a measured plan.
class Transform {
 public:
  explicit Transform(int n)
      : values_(fftw_alloc_real(n * n)),
        modes_(fftw_alloc_complex(n * (n / 2 + 1))),
        plan_(fftw_plan_dft_r2c_2d(n, n, values_, modes_, FFTW_MEASURE)) {
    for (int i = 0; i < n * n; ++i) values_[i] = i % 17;
    fftw_forget_wisdom();  // The solver must not profit from the measuring.
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;
  ~Transform() {
    fftw_destroy_plan(plan_);
    fftw_free(values_);
    fftw_free(modes_);
  }

  /// With its arrays in cache.
  [[nodiscard]] double seconds() const {
    double fastest = 1e9;
    for (int repeat = 0; repeat < 4; ++repeat) {
      const double start = now();
      fftw_execute(plan_);
      fastest = std::min(fastest, now() - start);
    }
    return fastest;
  }

 private:
  double* values_;
  fftw_complex* modes_;
  fftw_plan plan_;
};

double step_seconds(std::size_t cells, double mach, int threads, std::size_t steps,
                    tabopt::Boundary boundary = tabopt::Boundary::periodic) {
  tabopt::EulerOptions options{.problem = tabopt::EulerCase::moving_vortex,
                               .method = {*tabopt::catalogue_scheme("tvd3-4"), tabopt::SolveMode::mood,
                                          tabopt::catalogue_scheme("ars443")},
                               .cells = cells,
                               .mach = mach,
                               .boundary_x = boundary,
                               .boundary_y = boundary,
                               .reference = false,
                               .threads = threads};
  if (boundary != tabopt::Boundary::periodic) options.velocity = {0, 0};  // A stream would strike a wall.
  const auto [summary, seconds] = time_steps(options, steps);
  if (summary.levels.front() != summary.steps) throw std::runtime_error("a step was not accepted");
  return seconds;
}

void report_cost(std::string_view row, const std::vector<double>& ratios) {
  lower_is_better(row, "measured", median(ratios), Margin::time_ratio);
}

void report_boundaries(std::size_t cells) {
  std::vector<double> walls;
  std::vector<double> open;
  for (int round = 0; round < 5; ++round) {
    const double wall = step_seconds(cells, 1, 1, 3, tabopt::Boundary::wall);
    const double periodic = step_seconds(cells, 1, 1, 5);
    walls.push_back(wall / periodic);
    open.push_back(step_seconds(cells, 1, 1, 3, tabopt::Boundary::zero_gradient) / periodic);
  }
  report_cost(fmt::format("a step with walls, over a periodic one, at {}²", cells), walls);
  report_cost(fmt::format("a step with zero-gradient boundaries, over a periodic one, at {}²", cells), open);
}

}  // namespace

int main() try {
  const Transform transform(512);
  std::vector<double> steps;
  std::vector<double> over_transform;
  std::vector<double> speed_up;
  std::vector<double> over_mach_one;
  for (int round = 0; round < 11; ++round) {
    const double low_mach = step_seconds(512, 1e-7, 1, 3);
    const double before = transform.seconds();
    const double step = step_seconds(512, 1, 1, 3);
    over_transform.push_back(2 * step / (before + transform.seconds()));
    speed_up.push_back(step / step_seconds(512, 1, 2, 5));
    over_mach_one.push_back(low_mach / step);
    steps.push_back(step);
  }
  std::vector<double> growth;
  for (int round = 0; round < 3; ++round) {
    const double before = step_seconds(256, 1, 1, 20);
    const double large = step_seconds(2048, 1, 1, 1);
    growth.push_back(2 * large / 64 / (before + step_seconds(256, 1, 1, 20)));
  }
  unjudged("a step at 512², in milliseconds", "measured", 1e3 * median(steps));
  report_cost("that step, over one FFTW transform of the grid", over_transform);
  higher_is_better("that step on one thread, over the step on two", "measured", median(speed_up),
                   Margin::time_ratio);
  report_cost("a step at Mach number 1e-7, over one at Mach number 1", over_mach_one);
  report_cost("the time for a cell at 2048², over that at 256²", growth);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  lower_is_better("bytes of memory for a cell, at 2048²", "measured",
                  1024.0 * usage.ru_maxrss / (2048 * 2048), Margin::memory);
  report_boundaries(256);
  check_that_no_step_allocated();  // FFTW does allocate for a large prime factor, such as the 79 of 316.
  report_boundaries(316);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
