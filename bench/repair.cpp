// The repair beside the step that it mends: found-lowmach-4 on two boxes, with the states of a real run.
//
// The repair's time is all that --mode repair adds to an accepted step of MOOD: the local bounds, the
// hand-over, the variation flow and the second look. The step's is that of the stepper and the first look at
// the bounds.

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <random>
#include <stdexcept>

#include <fmt/format.h>

#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/solver/repair.hpp>
#include <tabopt/tableau/catalogue.hpp>

#include "allocations.hpp"
#include "figures.hpp"

namespace {

using namespace tabopt;
using Clock = std::chrono::steady_clock;

/// On each tenth of the row.
constexpr std::array two_boxes{1.0, 2.0, 2.0, 2.0, 1.0, 1.0, 1.5, 1.5, 1.0, 1.0};

double nanoseconds(Clock::duration duration) {
  return std::chrono::duration<double, std::nano>(duration).count();
}

/// The time of the repair over that of the step.
double repair_over_step(std::size_t cells, std::size_t steps, bool third) {
  const StageForm<double> pair = pair_form(*catalogue_scheme("found-lowmach-4"));
  AdvectionModel model({1001.0 / static_cast<double>(cells), 1, 1000,
                        third ? Reconstruction::limited : Reconstruction::upwind,
                        third ? Differences::centred : Differences::upwind});
  Stepper stepper(cells);
  stepper.reserve(pair);
  BoundsDetector mood({1, 2}, 1e-11);
  RepairDetector detector({{1, 2}, 3}, cells, 1e-11);
  State w(cells);
  // The least time of each step over the rounds, which all make the same run.
  std::vector<double> stepping(steps, 1e99);
  std::vector<double> repairing = stepping;
  std::vector<double> looking = stepping;
  std::size_t repaired = 0;
  const long allocations_before = bench::allocations;
  for (int round = 0; round < 3; ++round) {
    for (std::size_t j = 0; j < cells; ++j) w[j] = two_boxes[10 * j / cells];
    repaired = 0;
    for (std::size_t step = 0; step < steps; ++step) {
      const auto start = Clock::now();
      State& candidate = stepper.step(model, pair, 1 / static_cast<double>(steps), w);
      const auto stepped = Clock::now();
      (void)mood.accepts(w, candidate);
      const auto middle = Clock::now();
      detector.begin_step(w, {0, static_cast<double>(cells) / static_cast<double>(steps)});
      const bool accepted = detector.accepts(w, candidate);
      if (!accepted && detector.repair(candidate) && detector.accepts(w, candidate)) ++repaired;
      // The detector's first look is the same as MOOD's.
      repairing[step] = std::min(repairing[step], nanoseconds(Clock::now() - middle));
      looking[step] = std::min(looking[step], nanoseconds(middle - stepped));
      stepping[step] = std::min(stepping[step], nanoseconds(middle - start));
      w.swap(candidate);
    }
  }
  if (bench::allocations != allocations_before)
    throw std::runtime_error("a step or its repair allocated memory");
  if (repaired == 0) throw std::runtime_error("no step was repaired");
  double step_time = 0;
  double repair_time = 0;
  for (std::size_t step = 0; step < steps; ++step) {
    step_time += stepping[step];
    repair_time += repairing[step] - looking[step];
  }
  return repair_time / step_time;
}

/// The time for a cell when each of many overshoots must cross all those before it to find room.
double worst_case(std::size_t cells) {
  BoundsRepair repair({0, 1}, cells);
  State w(cells);
  double least = 1e99;
  for (int round = 0; round < 5; ++round) {
    for (std::size_t j = 0; j < cells; ++j)
      w[j] = j < cells / 4 || j > 3 * cells / 4 ? 0 : (j % 2 == 0 ? 1.3 : 0.8);
    const auto start = Clock::now();
    if (!repair.apply(w)) std::abort();
    least = std::min(least, nanoseconds(Clock::now() - start) / static_cast<double>(cells));
  }
  return least;
}

/// The time for a cell when noise makes most cells extrema, and the flow must remove 30% of their variation.
double noisy_case(std::size_t cells) {
  std::mt19937 random(1);
  State noise(cells);
  for (double& value : noise) value = std::uniform_real_distribution(0.0, 1.0)(random);
  RepairDetector detector({{0, 1}, 0.7 * total_variation(noise)}, cells);
  double least = 1e99;
  for (int round = 0; round < 5; ++round) {
    State w = noise;
    const auto start = Clock::now();
    detector.begin_step(noise, {0, 30});
    if (detector.accepts(noise, w) || !detector.repair(w) || !detector.accepts(noise, w)) std::abort();
    least = std::min(least, nanoseconds(Clock::now() - start) / static_cast<double>(cells));
  }
  return least;
}

void report_growth(std::string_view row, double (*time_for_a_cell)(std::size_t)) {
  bench::lower_is_better(row, "growth of the time for a cell",
                         time_for_a_cell(1'000'000) / time_for_a_cell(10'000), bench::Margin::time_ratio);
}

}  // namespace

int main() try {
  for (const bool third : {false, true}) {
    const std::string_view row = third ? "third order" : "upwind";
    bench::lower_is_better(row, "repair at 4,000 cells", repair_over_step(4'000, 133, third),
                           bench::Margin::time_ratio);
    bench::lower_is_better(row, "repair at 32,000 cells", repair_over_step(32'000, 8 * 133, third),
                           bench::Margin::time_ratio);
  }
  report_growth("a sawtooth of overshoots", worst_case);
  report_growth("noise", noisy_case);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return EXIT_FAILURE;
}
