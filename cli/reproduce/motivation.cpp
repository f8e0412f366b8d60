#include <fmt/format.h>

#include "reproduce/advection_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr std::array contenders = {imex1, ars222, ars233};

DataTable other_steps(Lab& lab) {
  DataTable table{"motivation-steps", "The overshoots at other steps", {{"ε", "λ"}}};
  for (const Named& named : contenders) table.rows.front().emplace_back(named.name);
  for (const double epsilon : {1.0, 1e-3}) {
    for (const double lambda : {0.1, 1.0, 1.5}) {
      table.rows.push_back({rounded(epsilon), rounded(lambda)});
      for (const Named& named : contenders) {
        const AdvectionSummary run =
            lab.run(square_options(named.method(), epsilon, lambda, AdvectionSpace::upwind));
        table.rows.back().push_back(rounded(run.overshoot));
      }
    }
  }
  return table;
}

}  // namespace

Findings motivation(Lab& lab) {
  Figure figure{{}, 2};
  Comparison bounds{"motivation", "What the paper says of Figure 1"};
  for (const double epsilon : {1.0, 1e-3}) {
    Panel& panel = figure.panels.emplace_back();
    for (const Named& named : contenders) {
      const AdvectionSummary run =
          lab.run(square_options(named.method(), epsilon, 0.5, AdvectionSpace::upwind));
      add_profile(panel, run, named.name);
      const std::string label = fmt::format("{}, ε = {:g}", named.name, epsilon);
      bounds.rows.push_back(
          named.mode == SolveMode::tvd
              ? stays_in_bounds(label, run)
              : leaves_bounds(label, run,
                              "At this step the upwind diffusion prevents oscillations. They appear beyond "
                              "the step limit of IMEX1, or with third order in space (Figure 4)."));
    }
  }
  return {
      .method =
          "The square wave with dx = 0.1, upwind in both terms. The paper gives no time step for this "
          "figure, so it takes λ = 0.5, the value of the later tests. An overshoot is the most by which any "
          "step leaves the bounds, over the wave's height.",
      .plots = {{"figure-1", "Figure 1: first-order and higher-order IMEX schemes on the square wave.",
                 figure}},
      .comparisons = {bounds},
      .tables = {other_steps(lab)}};
}

}  // namespace tabopt::cli::paper
