#include <algorithm>

#include <fmt/format.h>

#include "reproduce/advection_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

struct PrintedLine {
  Named named;
  double lambda;
  double seconds;
  double error;
};

constexpr double largest_step = 0.547107619068017;
constexpr double acoustic_step = 0.0009;

/// Table 2. The last line is the yardstick of the costs.
constexpr std::array<PrintedLine, 9> printed_runs = {{{mood34, largest_step, 0.0101, 0.217},
                                                      {mood34, 0.25, 0.0222, 0.111},
                                                      {mood34, 0.05, 0.0953, 0.0591},
                                                      {mood34, 0.01, 0.659, 0.0488},
                                                      {mood34, 0.002, 1.63, 0.0253},
                                                      {mood34, acoustic_step, 3.64, 0.0253},
                                                      {cggs3, acoustic_step, 1.25, 0.0253},
                                                      {cggs5, acoustic_step, 1.25, 0.0253},
                                                      {ars233, acoustic_step, 1.17, 0.0253}}};

AdvectionSummary run_line(Lab& lab, const Named& named, double lambda) {
  AdvectionOptions options = square_options(named.method(), 1e-3, lambda, AdvectionSpace::upwind);
  options.cells = 4000;
  AdvectionSummary run = lab.run(options);
  for (int repeat = lab.by_size(0, 2, 4); repeat > 0; --repeat)
    run.seconds = std::min(run.seconds, lab.run(options).seconds);
  return run;
}

}  // namespace

Findings time_step(Lab& lab) {
  std::vector<AdvectionSummary> runs;
  runs.reserve(printed_runs.size());
  for (const PrintedLine& line : printed_runs) runs.push_back(run_line(lab, line.named, line.lambda));

  Comparison errors{"table-2-errors", "Table 2: L1 errors"};
  Comparison costs{"table-2-costs", "Table 2: CPU times, over that of ARS(2,3,3)"};
  Comparison bounds{"time-step-bounds", "Which steps keep the bounds"};
  DataTable table{"table-2-runs",
                  "The runs of Table 2",
                  {{"scheme", "λ", "steps", "fallbacks", "seconds", "the paper's seconds"}}};
  for (std::size_t k = 0; k < printed_runs.size(); ++k) {
    const PrintedLine& line = printed_runs.at(k);
    const AdvectionSummary& run = runs[k];
    const std::string label = fmt::format("{}, λ = {:.3g}", line.named.name, line.lambda);
    const std::size_t fallbacks = run.fallbacks();
    errors.rows.push_back({label, Rule::error, line.error, run.errors.l1,
                           fallbacks == 0
                               ? ""
                               : "The error turns on which steps fall back, and so on the detector's slack "
                                 "for round-off, which the paper does not give."});
    if (k + 1 < printed_runs.size()) {
      costs.rows.push_back(
          {label, Rule::cost, line.seconds / printed_runs.back().seconds, run.seconds / runs.back().seconds,
           "Another program on another machine. Ratios of run times also vary from run to run."});
    }
    if (line.lambda == largest_step || line.lambda == acoustic_step) {
      bounds.rows.push_back(stays_in_bounds(
          label, run,
          "The implicit part has a negative coefficient, so it is not monotone at small steps either."));
    }
    if (line.named.mode == SolveMode::unlimited) {
      bounds.rows.push_back(leaves_bounds(fmt::format("{}, λ = {:.3g}", line.named.name, largest_step),
                                          run_line(lab, line.named, largest_step)));
    }
    table.rows.push_back({line.named.name, fmt::format("{:.3g}", line.lambda), std::to_string(run.steps),
                          std::to_string(fallbacks), rounded(run.seconds), rounded(line.seconds)});
  }
  return {
      .method =
          "The square wave with ε = 0.001 on 4000 cells, and dt = λ dx. The paper does not state the "
          "discretisation in space; its error of 0.0253 at small steps is that of upwind in both terms, "
          "which we take. Its line for 2ε is run at 0.002, not the printed 0.0002. Nor does it say which "
          "third-order pair of Conde, Gottlieb, Grant and Shadid is its CGGS3, so two are run: the "
          "three-stage SSP3(3,3,3), with an A-stable implicit part (cggs-ssp3-333), and the five-stage pair "
          "optimised for K = 1 (cggs-5s3p).",
      .comparisons = {errors, costs, bounds},
      .tables = {table}};
}

}  // namespace tabopt::cli::paper
