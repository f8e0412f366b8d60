#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/tvd.hpp>

#include "reproduce/lab.hpp"
#include "reproduce/studies.hpp"
#include "reproduce/tvd3_family.hpp"

namespace tabopt::cli::paper {
namespace {

constexpr int divisions = 20;

/// One scheme at alpha = 1, 2, ... over `divisions`.
struct Sweep {
  Series error;
  Series milliseconds;
  std::vector<double> solves{};
};

double settling_point(const Series& error) {
  const double least = *std::min_element(error.y.begin(), error.y.end());
  std::size_t k = 0;
  while (error.y[k] > 1.05 * least) ++k;
  return error.x[k];
}

Scheme member_at(const std::string& alpha) {
  return family_member("2/3", lemma_theta3, "7/16*" + alpha);
}

Sweep sweep(Lab& lab, const Named& named, DataTable& table) {
  const Series empty{named.name, {}, {}, Series::Style::line_and_points};
  Sweep result{empty, empty};
  const bool blended = named.mode != SolveMode::unlimited && std::string_view(named.scheme) == tvd3.scheme;
  for (int k = 1; k < divisions; ++k) {
    AdvectionOptions options{.problem = AdvectionCase::sine,
                             .method = named.method(),
                             .epsilon = 0.1,
                             .cells = 400,
                             .space = AdvectionSpace::upwind};
    const Scheme member = member_at(fmt::format("{}/{}", k, divisions));
    if (blended) options.method.scheme = member;
    options.lambda = named.mode == SolveMode::tvd && !blended ? 1 : largest_certified_cfl(member).value();
    AdvectionSummary run = lab.run(options);
    for (int repeat = 0; repeat < 4; ++repeat) run.seconds = std::min(run.seconds, lab.run(options).seconds);
    const double alpha = static_cast<double>(k) / divisions;
    result.error.x.push_back(result.milliseconds.x.emplace_back(alpha));
    result.error.y.push_back(run.errors.linf);
    result.milliseconds.y.push_back(1e3 * run.seconds);
    result.solves.push_back(static_cast<double>(run.implicit_solves));
    table.rows.push_back({named.name, rounded(alpha), rounded(run.plan.lambda), rounded(run.errors.linf),
                          std::to_string(run.steps), std::to_string(run.fallbacks()),
                          std::to_string(run.implicit_solves), rounded(1e3 * run.seconds)});
  }
  return result;
}

Panel panel_of(const std::vector<Sweep>& sweeps, Series Sweep::*member, const char* title,
               const char* label) {
  Panel panel{title, "alpha", label};
  for (const Sweep& one : sweeps) panel.series.push_back(one.*member);
  return panel;
}

/// The two third-order schemes, which come last.
Panel zoomed(Panel panel) {
  panel.series.erase(panel.series.begin(), panel.series.end() - 2);
  panel.log_y = false;
  panel.x_range = {0, 0.35};
  panel.title += ", alpha up to 0.35";
  return panel;
}

}  // namespace

Findings alpha_trade_off(Lab& lab) {
  DataTable table{
      "alpha-runs",
      "The runs of Figures 2 and 3",
      {{"scheme", "α", "λ", "max error", "steps", "fallbacks", "implicit solves", "milliseconds"}}};
  std::vector<Sweep> sweeps;
  for (const Named& named : {imex1, tvd3, mood3, imex3}) sweeps.push_back(sweep(lab, named, table));
  const Sweep& blend = sweeps[1];
  const Sweep& mood = sweeps[2];
  const Scheme chosen = member_at("1/3");
  const Comparison rows{
      "alpha",
      "What the paper reads from Figures 2 and 3",
      {{"θ4 at α = 1/3", Rule::formula, 7.0 / 48, chosen.theta.back().to_double()},
       {"largest certified λ at α = 1/3", Rule::formula, 32.0 / 37, largest_certified_cfl(chosen).value()},
       {"TVD3: implicit solves at α = 0.95 over those at 0.05", Rule::above, 1,
        blend.solves.back() / blend.solves.front(), "", "the cost rises"},
       {"MOOD3: the same", Rule::above, 1, mood.solves.back() / mood.solves.front(), "", "the cost rises"},
       {"TVD3: error at α = 0.05 over that at 0.95", Rule::above, 1,
        blend.error.y.front() / blend.error.y.back(), "", "the error falls"},
       {"MOOD3: least α with an error within 5% of the least", Rule::value, 0.3, settling_point(mood.error),
        "The excess at small α is the instability of IMEX3. It grows from round-off, so it depends on the "
        "final time, which the paper does not state.",
        "it settles"}}};

  const Panel cost = panel_of(sweeps, &Sweep::milliseconds, "CPU time", "milliseconds");
  Panel error = panel_of(sweeps, &Sweep::error, "Error", "max error");
  error.log_y = true;
  return {
      .method =
          "The sine wave with ε = 0.1 on 400 cells, upwind in both terms, with γ = 2/3, θ4 = 7α/16 and "
          "the largest certified λ. IMEX3 takes the same steps, and IMEX1 takes λ = 1. The paper states no "
          "final time; ours is 1. Times are the least of five runs.",
      .plots = {{"figure-2", "Figure 2: the CPU time against α.", {{cost}}},
                {"figure-3",
                 "Figure 3: the error against α, and the range in which the paper chooses α.",
                 {{error, zoomed(error), zoomed(cost)}, 3}}},
      .comparisons = {rows},
      .tables = {table}};
}

}  // namespace tabopt::cli::paper
