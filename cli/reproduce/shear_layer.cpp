#include <cmath>

#include <fmt/format.h>

#include <tabopt/solver/case_figures.hpp>
#include <tabopt/solver/study.hpp>

#include "reproduce/euler_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

/// Table 4, for M = 1e-1, 1e-2, ...
constexpr std::array printed = {2.94e-2, 2.98e-4, 2.96e-6, 2.97e-8, 2.97e-10, 2.97e-12, 2.94e-14};

constexpr double figure_mach = 1e-6;

EulerOptions coarse_options(double mach) {
  EulerOptions options = euler_options(mood34, EulerCase::shear_layer, mach);
  options.cells = 25;
  options.reference = false;
  return options;
}

Comparison table_4(Lab& lab) {
  Comparison table{"table-4", "Table 4: the density's distance from its mean, on 25 × 25 cells"};
  std::vector<double> ours;
  for (const double paper : printed) {
    const double mach = std::pow(10.0, -1.0 - static_cast<double>(ours.size()));
    ours.push_back(density_deviation(lab.run(coarse_options(mach)).flow));
    table.rows.push_back({fmt::format("M = {:g}", mach), Rule::value, paper, ours.back()});
  }
  table.rows.push_back(
      {"order in M, from 0.1 to 1e-07", Rule::order, 2,
       tabopt::study::observed_order(ours.front(), ours.back(), 1e6).value_or(std::nan(""))});
  return table;
}

/// In L1, as a share of the reference.
double relative_difference(const EulerSummary& run, Field field) {
  const std::vector<double> reference = run.reference.value().values(field);
  return error_norms(run.flow.values(field), reference, 1).l1 /
         error_norms(reference, std::vector<double>(reference.size()), 1).l1;
}

Panel vorticity_panel(const Flow& flow, const std::string& name) {
  Panel panel = map_panel(flow, Field::vorticity);
  panel.title = fmt::format("{}, t = {:g}", name, flow.time);
  return panel;
}

}  // namespace

Findings shear_layer(Lab& lab) {
  const auto cells = lab.by_size<std::size_t>(48, 200, 200);
  EulerOptions options = euler_options(mood34, EulerCase::shear_layer, figure_mach);
  options.cells = cells;
  Figure figure{std::vector<Panel>(4), 2};
  Comparison rows{"shear-layer", "What the paper says of Figure 10"};
  DataTable table{"shear-layer-runs",
                  "The run of Figure 10, with L1 differences as shares of the reference",
                  {{"to time", "more steps", "momentum", "vorticity"}}};
  std::size_t parachutes = 0;
  for (std::size_t k = 0; k < 2; ++k) {
    options.final_time = k == 0 ? 6 : 10;
    const EulerSummary run = lab.run(options);
    options.start = run.flow;
    parachutes += run.levels.back();
    figure.panels[k] = vorticity_panel(run.flow, "MOOD3(4), M = 1e-6");
    figure.panels[2 + k] = vorticity_panel(run.reference.value(), "incompressible reference");
    const double difference = relative_difference(run, Field::momentum);
    rows.rows.push_back(
        {fmt::format("t = {:g}: L1 difference of the momentum from the reference, as a share of it",
                     run.time),
         Rule::at_most, 0.05, difference, "", "good agreement"});
    table.rows.push_back({rounded(run.time), std::to_string(run.steps), rounded(difference),
                          rounded(relative_difference(run, Field::vorticity))});
  }
  EulerOptions literal = coarse_options(figure_mach);
  literal.detector = EulerDetector::literal;
  rows.rows.insert(
      rows.rows.end(),
      {{"steps on the parachute", Rule::at_most, 0, static_cast<double>(parachutes), "", "none"},
       {"the same with the detector as printed, on 25 × 25 cells", Rule::at_most, 0,
        static_cast<double>(lab.run(literal).levels.back()),
        "The largest velocity really grows as the layers roll up, and the printed rule takes that for an "
        "oscillation.",
        "none"}});
  return {
      .method = fmt::format(
          "MOOD3(4) with material steps at ν = 0.5, which the paper does not state. Figure 10 has {0} × {0} "
          "cells (the paper: 200 × 200). Its reference solves the incompressible equations by a Fourier "
          "method, "
          "where the paper's is of first order. Table 4 is headed L², but its values are those of the "
          "Euclidean "
          "norm without cell areas, which we take. They measure the flow's own pressure, so smaller is not "
          "better.",
          cells),
      .plots = {{"figure-10", "Figure 10: the vorticity of the double shear layer.", figure}},
      .comparisons = {table_4(lab), rows},
      .tables = {table}};
}

}  // namespace tabopt::cli::paper
