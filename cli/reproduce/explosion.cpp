#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include <tabopt/solver/case_figures.hpp>

#include "reproduce/euler_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

/// From the centre to r = 0.5.
Series diagonal(const Flow& flow, Field field, const std::string& label, Series::Style style) {
  const Axis& axis = flow.grid.x;
  const std::vector<double> values = flow.values(field);
  Series series{label, {}, {}, style};
  for (std::size_t i = axis.cells / 2; std::numbers::sqrt2 * axis.centre(i - 1) < 0.5; ++i) {
    series.x.push_back(std::numbers::sqrt2 * axis.centre(i));
    series.y.push_back(values[i * axis.cells + i]);
  }
  return series;
}

/// The greatest density beyond r = 0.25, where the shock is.
double shock_peak(const Flow& flow) {
  const Grid& grid = flow.grid;
  const std::vector<double> density = flow.values(Field::density);
  double peak = 0;
  for (std::size_t cell = 0; cell < density.size(); ++cell) {
    if (std::hypot(grid.x.centre(cell % grid.x.cells), grid.y.centre(cell / grid.x.cells)) > 0.25)
      peak = std::max(peak, density[cell]);
  }
  return peak;
}

double peak_ratio(const EulerSummary& run) {
  return shock_peak(run.flow) / shock_peak(run.reference.value());
}

/// The most that the density changes under a reflection in the diagonal or in the y axis.
double asymmetry(const Flow& flow) {
  const std::size_t n = flow.grid.x.cells;
  double largest = 0;
  for (std::size_t j = 0; j < n; ++j) {
    for (std::size_t i = 0; i < n; ++i) {
      const double value = flow.w[j * n + i];
      largest = std::max(
          {largest, std::abs(value - flow.w[i * n + j]), std::abs(value - flow.w[j * n + n - 1 - i])});
    }
  }
  return largest;
}

}  // namespace

Findings explosion(Lab& lab) {
  const auto run = [&](const Named& named, EulerDetector detector = EulerDetector::global) {
    EulerOptions options = euler_options(named, EulerCase::explosion, 1);
    options.detector = detector;
    return lab.run(options);
  };
  const EulerSummary first_order = run(imex1);
  const EulerSummary unlimited = run(imex34);
  const EulerSummary mood = run(mood34);
  const EulerSummary local = run(mood34, EulerDetector::local);
  const EulerSummary literal = run(mood34, EulerDetector::literal);

  const Flow& reference = mood.reference.value();
  Figure cuts{{{"Along the diagonal",
                "r",
                "density",
                {diagonal(reference, Field::density, "reference", Series::Style::reference)}},
               {"Along the diagonal",
                "r",
                "momentum",
                {diagonal(reference, Field::momentum, "reference", Series::Style::reference)}}},
              2};
  DataTable table{"explosion-runs",
                  "The runs of Figure 8",
                  {{"scheme", "L1 error of the density", "L1 error of the momentum",
                    "peak over the reference's", "steps", "below the top level"}}};
  for (const auto& [summary, name] : {std::pair{&mood, mood34.name},
                                      {&first_order, imex1.name},
                                      {&unlimited, imex34.name},
                                      {&local, "MOOD3(4), local detector"},
                                      {&literal, "MOOD3(4), detector as printed"}}) {
    const EulerErrors& errors = summary->errors.value();
    table.rows.push_back({name, rounded(errors.density.l1), rounded(errors.momentum.l1),
                          rounded(peak_ratio(*summary)), std::to_string(summary->steps),
                          std::to_string(summary->fallbacks())});
    if (summary == &literal) continue;
    cuts.panels[0].series.push_back(
        diagonal(summary->flow, Field::density, name, Series::Style::line_and_points));
    cuts.panels[1].series.push_back(
        diagonal(summary->flow, Field::momentum, name, Series::Style::line_and_points));
  }

  const std::string detector_cause = fmt::format(
      "The count turns on details of the detector. With its rule as printed, {} steps leave the top "
      "level and {} take the parachute.",
      literal.fallbacks(), literal.levels.back());
  const Comparison rows{
      "explosion",
      "What the paper says of Figures 8 and 9",
      {{"MOOD3(4): steps", Rule::value, 24, static_cast<double>(mood.steps)},
       {"of those, below the top level", Rule::value, 9, static_cast<double>(mood.fallbacks()),
        detector_cause},
       {"of those, on the parachute", Rule::value, 8, static_cast<double>(mood.levels.back()),
        detector_cause},
       {"MOOD3(4): asymmetry of the density", Rule::at_most, 1e-9, asymmetry(mood.flow), "", "symmetric"},
       {"L1 error of the density, IMEX1 over MOOD3(4)", Rule::above, 1,
        first_order.errors.value().density.l1 / mood.errors.value().density.l1, "", "IMEX1 is diffusive"},
       {"IMEX3(4): peak density at the shock over the reference's", Rule::above, 1.01, peak_ratio(unlimited),
        "", "an overshoot"},
       {"MOOD3(4): the same", Rule::at_most, 1.01, peak_ratio(mood),
        "A test on the global maximum cannot see an overshoot below it. The local detector can.",
        "no overshoot"},
       {"MOOD3(4) with tabopt's local detector: the same", Rule::at_most, 1.01, peak_ratio(local), "",
        "no overshoot"}}};
  return {
      .method =
          "100 × 100 cells to time 0.125. The paper states no time step; ours is material, at ν = 0.5. The "
          "reference solves the radial equations on a fine grid.",
      .plots = {{"figure-8", "Figure 8: the explosion along the diagonal.", cuts},
                {"figure-9",
                 "Figure 9: the explosion with MOOD3(4).",
                 {{map_panel(mood.flow, Field::density), map_panel(mood.flow, Field::momentum)}, 2}}},
      .comparisons = {rows},
      .tables = {table}};
}

}  // namespace tabopt::cli::paper
