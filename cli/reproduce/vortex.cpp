#include <cmath>

#include <fmt/format.h>

#include <tabopt/solver/study.hpp>

#include "reproduce/euler_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr std::array contenders = {imex1, tvd34, mood34, ars_mood};
constexpr std::array<std::size_t, 5> grids = {32, 64, 128, 256, 512};
constexpr StepRule material_step{StepRule::Kind::material, 0.1};

/// One part of Table 5.
struct Printed {
  double mach;
  Field field;
  std::array<std::array<double, grids.size()>, contenders.size()> errors;
};

constexpr std::array<Printed, 4> printed_parts = {
    {{1,
      Field::density,
      {{{9.3341e-2, 7.8932e-2, 5.5151e-2, 3.3467e-2, 1.8537e-2},
        {6.6294e-2, 4.6333e-2, 2.7308e-2, 1.4807e-2, 7.7068e-3},
        {8.6135e-3, 1.2551e-3, 1.5960e-4, 1.9983e-5, 2.4984e-6},
        {8.8933e-3, 1.2763e-3, 1.6006e-4, 2.0009e-5, 2.5000e-6}}}},
     {1,
      Field::momentum,
      {{{1.9198e-1, 1.3749e-1, 8.7173e-2, 5.0456e-2, 2.7482e-2},
        {1.1685e-1, 7.0170e-2, 3.8583e-2, 2.0241e-2, 1.0369e-2},
        {1.5170e-2, 2.5326e-3, 3.4026e-4, 4.2863e-5, 5.3514e-6},
        {1.5150e-2, 2.5303e-3, 3.4002e-4, 4.2830e-5, 5.3475e-6}}}},
     {1e-2,
      Field::density,
      {{{1.1436e-5, 1.1999e-5, 1.2144e-5, 1.2176e-5, 1.2142e-5},
        {1.1209e-5, 1.1936e-5, 1.2123e-5, 1.2128e-5, 1.1922e-5},
        {3.9985e-5, 3.2590e-6, 2.1278e-6, 3.8307e-7, 3.1589e-8},
        {2.2628e-5, 5.9049e-7, 1.4548e-8, 2.1014e-9, 3.1684e-10}}}},
     {1e-2,
      Field::momentum,
      {{{3.0298e-1, 3.0321e-1, 3.0262e-1, 2.9956e-1, 2.9057e-1},
        {2.9833e-1, 3.0141e-1, 2.9919e-1, 2.9045e-1, 2.6835e-1},
        {1.7403e-2, 2.8634e-3, 3.8734e-4, 4.8787e-5, 6.0834e-6},
        {1.7428e-2, 2.8633e-3, 3.8663e-4, 4.8741e-5, 6.0791e-6}}}}}};

/// By scheme, and then by grid.
using Errors = std::array<std::vector<EulerErrors>, contenders.size()>;

EulerOptions options_for(const Named& named, double mach, std::size_t cells) {
  EulerOptions options = euler_options(named, EulerCase::vortex, mach);
  options.cells = cells;
  options.step = {StepRule::Kind::fixed, first_step(options, material_step)};
  return options;
}

Errors run_all(Lab& lab, double mach, std::size_t grid_count, DataTable& table) {
  Errors all;
  for (std::size_t s = 0; s < contenders.size(); ++s) {
    for (std::size_t g = 0; g < grid_count; ++g) {
      const EulerSummary run = lab.run(options_for(contenders.at(s), mach, grids.at(g)));
      const EulerErrors& errors = all.at(s).emplace_back(run.errors.value());
      table.rows.push_back({rounded(mach), contenders.at(s).name, std::to_string(grids.at(g)),
                            rounded(errors.density.l2), rounded(errors.momentum.l2),
                            std::to_string(run.steps), std::to_string(run.fallbacks())});
    }
  }
  return all;
}

const char* cause_for(const Printed& part, const Named& named) {
  if (std::string_view(named.name) == imex1.name) return "";
  if (named.mode == SolveMode::tvd)
    return "Our parachute is first-order upwind in both terms, as IMEX1 is, and at this step the error in "
           "space "
           "dominates. The paper's errors are those of less than half that viscosity.";
  if (part.mach < 1 && part.field == Field::density)
    return "Our density error is the same share of M² at any M, and converges evenly. The paper's does not, "
           "and on "
           "32² cells it exceeds the vortex's whole depth of M²/8.";
  return "Probably the discretisation in space, which the paper does not give in full. Ours has third-order "
         "fluxes of point values, and fourth-order acoustics.";
}

void add_part(std::size_t index, const Errors& errors, Findings& findings) {
  const Printed& part = printed_parts.at(index);
  const char letter = static_cast<char>('a' + index);
  const std::string subject =
      fmt::format("{}, M = {:g}", part.field == Field::density ? "density" : "momentum", part.mach);
  Comparison table{fmt::format("table-5{}", letter), fmt::format("Table 5{}: {}", letter, subject)};
  Panel panel{
      .title = subject, .x_label = "cells along x", .y_label = "max error", .log_x = true, .log_y = true};
  for (std::size_t s = 0; s < contenders.size(); ++s) {
    const Named& named = contenders.at(s);
    const auto& paper = part.errors.at(s);
    Series& ours = panel.series.emplace_back(Series{named.name, {}, {}, Series::Style::line_and_points});
    std::vector<Row> orders;
    for (const EulerErrors& error : errors.at(s)) {
      const std::size_t g = ours.x.size();
      ours.x.push_back(static_cast<double>(grids.at(g)));
      ours.y.push_back((part.field == Field::density ? error.density : error.momentum).linf);
      const std::string label = fmt::format("{}, {}²: ", named.name, grids.at(g));
      table.rows.push_back({label + "error", Rule::error, paper.at(g), ours.y[g], cause_for(part, named)});
      if (g == 0) continue;
      orders.push_back({label + "order", Rule::order,
                        tabopt::study::observed_order(paper.at(g - 1), paper.at(g), 2).value(),
                        tabopt::study::observed_order(ours.y[g - 1], ours.y[g], 2).value_or(std::nan("")),
                        cause_for(part, named)});
    }
    table.rows.insert(table.rows.end(), orders.begin(), orders.end());
    panel.series.push_back(
        {"", {grids.begin(), grids.end()}, {paper.begin(), paper.end()}, Series::Style::companion});
  }
  findings.comparisons.push_back(table);
  findings.plots.front().figure.panels.push_back(panel);
}

Comparison step_rows() {
  const auto acoustic_number = [](double mach) {
    const EulerOptions options = options_for(imex1, mach, grids.front());
    return options.step.value().value / first_step(options, {StepRule::Kind::acoustic, 1});
  };
  const char* cause = "The paper's two acoustic numbers cannot come from one time step.";
  return {"vortex-steps",
          "The time step, on 32² cells",
          {{"dt at ν = 0.1", Rule::value, 0.01, options_for(imex1, 1, grids.front()).step.value().value,
            "The printed formula for dt grows with the number of cells, and does not follow from ν = 0.1."},
           {"its acoustic CFL number at M = 1", Rule::value, 0.124, acoustic_number(1), cause},
           {"its acoustic CFL number at M = 0.01", Rule::value, 19.2, acoustic_number(1e-2), cause}}};
}

}  // namespace

Findings vortex(Lab& lab) {
  const auto grid_count = lab.by_size<std::size_t>(2, 4, grids.size());
  Findings findings{fmt::format(
      "The steady vortex to time 0.2, on up to {}² cells (the paper: 512²), with the material "
      "step of the initial "
      "state at ν = 0.1. At M = 0.01, MOOD3(4) skips IMEX3(4) and takes its second level, which on a steady "
      "flow is as accurate. Two settings are inferred from the paper's IMEX1 columns, so those "
      "agree less independently "
      "than the rest. Its errors are max norms, as its text says, and not L², as its captions "
      "do. Its γ is not "
      "stated, and is 1: at M = 0.01 IMEX1 wipes out the vortex, and the error is then the peak "
      "speed, 0.303 √γ.",
      grids.at(grid_count - 1))};
  findings.plots = {{"figure-11",
                     "Figure 11: the vortex's errors. Solid lines are ours, and dashed ones the paper's.",
                     {{}, 2}}};
  DataTable table{"vortex-runs",
                  "The runs of Table 5, with their errors in L²",
                  {{"M", "scheme", "cells along x", "density", "momentum", "steps", "below the top level"}}};
  for (std::size_t index = 0; index < printed_parts.size(); index += 2) {
    const Errors errors = run_all(lab, printed_parts.at(index).mach, grid_count, table);
    add_part(index, errors, findings);
    add_part(index + 1, errors, findings);
  }
  findings.comparisons.push_back(step_rows());
  findings.tables = {table};
  return findings;
}

}  // namespace tabopt::cli::paper
