#include <cmath>

#include <fmt/format.h>

#include <tabopt/solver/study.hpp>

#include "reproduce/advection_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr double courant = 0.5;
constexpr double stiff = 1e-3;
constexpr std::array contenders = {imex1, tvd3, mood3, mood34, ars233, imex3};

constexpr const char* not_a_stable =
    "IMEX3 is not A-stable: it triples the stiffest waves in every step, with upwind differences too.";

AdvectionOptions options_for(const Named& named, double epsilon, double lambda) {
  const bool first_order = std::string_view(named.name) == imex1.name;
  AdvectionOptions options = square_options(named.method(), epsilon, lambda,
                                            first_order ? AdvectionSpace::upwind : AdvectionSpace::third);
  if (named.mode == SolveMode::unlimited) {
    options.limit_candidate = false;
    options.centre_candidate = lambda <= epsilon;
  }
  return options;
}

/// One panel of Figure 4, and what the paper says of it.
Panel profiles(Lab& lab, double epsilon, bool acoustic, std::vector<Row>& rows) {
  const double lambda = acoustic ? courant / (1 + 1 / epsilon) : courant;
  const std::string where = fmt::format("ε = {:g}, {} step", epsilon, acoustic ? "acoustic" : "material");
  Panel panel;
  std::vector<double> mood_errors;
  for (const Named& named : contenders) {
    AdvectionOptions options = options_for(named, epsilon, lambda);
    if (acoustic) options.cells = lab.by_size<std::size_t>(1001, 10010, 10010);
    const AdvectionSummary run = lab.run(options);
    add_profile(panel, run, named.name);
    const std::string label = fmt::format("{}, {}", named.name, where);
    if (named.mode == SolveMode::mood) mood_errors.push_back(run.errors.l1);
    if (named.mode != SolveMode::unlimited) {
      rows.push_back(stays_in_bounds(label, run,
                                     "The limiter halves the certified step, a factor that the paper leaves "
                                     "out. λ = 0.5 is beyond it."));
    } else if (epsilon == 1) {
      rows.push_back(leaves_bounds(label, run));
    } else if (acoustic) {
      rows.push_back({label + ": overshoot", Rule::above, 1, run.overshoot, "", "too large to draw"});
    } else {
      rows.push_back(leaves_bounds(label, run));
      rows.push_back({label + ": size of it", Rule::at_most, 1, run.overshoot, not_a_stable, "moderate"});
    }
  }
  rows.push_back({fmt::format("L1 error of MOOD3(4) over that of MOOD3, {}", where), Rule::at_most, 1,
                  mood_errors[1] / mood_errors[0], "", "more precise"});
  return panel;
}

void add_figure_4(Lab& lab, Findings& findings) {
  Comparison bounds{"square-profiles", "What the paper says of Figure 4"};
  Figure figure{{profiles(lab, 1, false, bounds.rows), profiles(lab, stiff, false, bounds.rows),
                 profiles(lab, stiff, true, bounds.rows)},
                2};
  Panel front = figure.panels.back();
  front.title = "The same, near the rising front";
  front.x_range = {220, 280};
  figure.panels.push_back(front);
  AdvectionOptions certified = options_for(mood34, stiff, courant);
  const AdvectionPlan plan = plan_advection(certified);
  certified.lambda.reset();
  const char* five_times = "The quoted step is a fifth of what the quoted CFL number gives.";
  bounds.rows.insert(bounds.rows.end(),
                     {stays_in_bounds("MOOD3(4), ε = 0.001, certified step", lab.run(certified)),
                      {"material step at ν = 0.5", Rule::value, 1e-2, plan.lambda * plan.dx, five_times},
                      {"acoustic step at ν = 0.5, ε = 0.001", Rule::value, 1e-5,
                       plan.lambda * plan.dx / (1 + 1 / stiff), five_times}});
  findings.comparisons.push_back(bounds);
  findings.plots.push_back(
      {"figure-4",
       "Figure 4: the square wave at time 1, with material steps (top) and acoustic ones (bottom).", figure});
}

bool diverges(const Series& errors) {
  return errors.y.back() > 2 * errors.y.front();
}

/// Between the last two grids.
double final_order(const Series& errors) {
  if (diverges(errors)) return std::nan("");
  return tabopt::study::observed_order(errors.y.rbegin()[1], errors.y.back(), 2).value_or(std::nan(""));
}

void add_order_rows(const Named& named, double epsilon, const Series& l1, const Series& l1o,
                    std::vector<Row>& rows) {
  const bool unlimited = named.mode == SolveMode::unlimited;
  const std::string label = fmt::format("{}, ε = {:g}: order in ", named.name, epsilon);

  const char* mixed =
      "MOOD mixes steps of orders 3/4 and 1/2, so its order moves with the share of fallbacks.";
  const char* cause = diverges(l1) ? not_a_stable : (named.mode == SolveMode::mood ? mixed : "");
  rows.push_back({label + "L1", Rule::order, unlimited ? 0.75 : 0.5, final_order(l1), cause});
  if (!unlimited) rows.push_back({label + "L1o", Rule::order, 0.5, final_order(l1o), cause});
  if (std::string_view(named.name) == ars233.name)
    rows.push_back({label + "L1o", Rule::order, 0, final_order(l1o), "", "no convergence"});
}

void add_figure_5(Lab& lab, Findings& findings) {
  Figure figure{{}, 2};
  Comparison orders{"square-orders", "The orders in Figure 5, between the last two grids"};
  DataTable table{"square-errors",
                  "The errors in Figure 5",
                  {{"ε", "scheme", "cells", "L1", "L1o", "steps", "fallbacks"}}};
  for (const double epsilon : {1.0, stiff}) {
    Panel plain{.title = fmt::format("epsilon = {:g}", epsilon),
                .x_label = "cells",
                .y_label = "L1 error",
                .log_x = true,
                .log_y = true};
    Panel with_overshoots = plain;
    with_overshoots.y_label = "L1o error, with overshoots";
    const int grids = epsilon == 1 ? lab.by_size(6, 8, 9) : lab.by_size(2, 5, 6);
    for (const Named& named : contenders) {
      Series l1{named.name, {}, {}, Series::Style::line_and_points};
      Series l1o = l1;
      AdvectionOptions options = options_for(named, epsilon, courant);
      for (int k = 0; k < grids; ++k, options.cells = 2 * options.cells.value()) {
        const AdvectionSummary run = lab.run(options);
        l1.x.push_back(l1o.x.emplace_back(static_cast<double>(run.plan.cells)));
        l1.y.push_back(run.errors.l1);
        l1o.y.push_back(run.overshoot_error);
        table.rows.push_back({fmt::format("{:g}", epsilon), named.name, std::to_string(run.plan.cells),
                              rounded(run.errors.l1), rounded(run.overshoot_error), std::to_string(run.steps),
                              std::to_string(run.fallbacks())});
      }
      add_order_rows(named, epsilon, l1, l1o, orders.rows);
      if (diverges(l1)) continue;
      plain.series.push_back(l1);
      with_overshoots.series.push_back(l1o);
    }
    figure.panels.insert(figure.panels.end(), {plain, with_overshoots});
  }
  findings.plots.push_back(
      {"figure-5", "Figure 5: the error lines. A scheme that diverges is left out.", figure});
  findings.comparisons.push_back(orders);
  findings.tables.push_back(table);
}

}  // namespace

Findings square_wave(Lab& lab) {
  Findings findings{
      "The CFL numbers are the captions' 0.5, not the time steps that the text quotes for them. IMEX1 is "
      "upwind. "
      "The other schemes have the third-order explicit term, limited but for IMEX3 and ARS(2,3,3). Their "
      "implicit "
      "term is upwind in a blend and in an unlimited material step at ε = 0.001, and otherwise centred. The "
      "paper "
      "does not list the grids of Figure 5; ours halve dx from 0.1."};
  add_figure_4(lab, findings);
  add_figure_5(lab, findings);
  return findings;
}

}  // namespace tabopt::cli::paper
