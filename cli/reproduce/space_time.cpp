#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "reproduce/advection_runs.hpp"
#include "reproduce/studies.hpp"

namespace tabopt::cli::paper {
namespace {

struct PrintedErrors {
  double imex1;
  double tvd;
  double ratio;
};

struct PrintedLine {
  double epsilon;
  PrintedErrors mean;
  PrintedErrors max;
  const char* cause;
};

constexpr const char* swapped =
    "The printed line cannot be right, as its maxima are below its means. Its exponents appear to be "
    "misprinted.";
constexpr const char* tails =
    "Only the far tails of the fronts reach the extrema, so the value changes by powers of ten with the "
    "number "
    "of fallbacks and with the reading of IMEX1(4). Four substeps of IMEX1 are less diffusive than TVD3(4); "
    "one step is more so. See the other settings below.";

/// Table 3.
constexpr std::array<PrintedLine, 4> printed_lines = {
    {{1, {2.29e-1, 2.29e-1, 1.00}, {5.20e-1, 5.20e-1, 1.00}, ""},
     {1e-1, {3.41e-3, 3.91e-3, 0.87}, {1.80e-4, 1.99e-5, 0.90}, swapped},
     {1e-2, {3.03e-7, 1.46e-8, 20.8}, {1.41e-6, 1.30e-7, 10.8}, tails},
     {1e-3, {2.93e-6, 3.21e-8, 91.3}, {2.37e-5, 2.46e-7, 96.3}, tails}}};

/// For dt = 0.01.
constexpr double quoted_lambda = 0.1;

/// The detector's slack hides smaller losses of height.
constexpr double noise = 1e-13;

void add_rows(Comparison& comparison, const PrintedLine& line, const PrintedErrors& paper, double with_imex1,
              double with_tvd) {
  const std::string label = fmt::format("ε = {:g}: ", line.epsilon);
  const double ratio = std::min(with_imex1, with_tvd) > noise ? with_imex1 / with_tvd : std::nan("");
  comparison.rows.insert(comparison.rows.end(),
                         {{label + "parachute IMEX1(4)", Rule::value, paper.imex1, with_imex1, line.cause},
                          {label + "parachute TVD3(4)", Rule::value, paper.tvd, with_tvd, line.cause},
                          {label + "their ratio", Rule::value, paper.ratio, ratio, line.cause}});
}

}  // namespace

Findings space_time(Lab& lab) {
  Comparison means{"table-3-mean", "Table 3: mean space-time errors"};
  Comparison maxima{"table-3-max", "Table 3: maximum space-time errors"};
  DataTable table{"table-3-runs",
                  "Other settings: either step, and each parachute alone",
                  {{"ε", "λ", "parachute", "mean under MOOD", "maximum under MOOD", "fallbacks", "steps",
                    "mean alone", "maximum alone"}}};
  const Scheme pair = tvd34.method().scheme;
  for (const PrintedLine& line : printed_lines) {
    for (const double lambda : {quoted_lambda, 0.5}) {
      std::vector<AdvectionSummary> runs;
      for (const Scheme& parachute : {substepped_imex1(4), pair, substepped_imex1(1)}) {
        const auto run = [&](const Method& method) {
          return lab.run(square_options(method, line.epsilon, lambda, AdvectionSpace::upwind));
        };
        const AdvectionSummary& mood = runs.emplace_back(run({parachute, SolveMode::mood, pair}));
        const AdvectionSummary alone = run({parachute, SolveMode::tvd});
        table.rows.push_back({fmt::format("{:g}", line.epsilon), rounded(lambda), parachute.name,
                              rounded(mood.space_time_mean), rounded(mood.space_time_max),
                              std::to_string(mood.levels.back()), std::to_string(mood.steps),
                              rounded(alone.space_time_mean), rounded(alone.space_time_max)});
      }
      if (lambda != quoted_lambda) continue;
      add_rows(means, line, line.mean, runs[0].space_time_mean, runs[1].space_time_mean);
      add_rows(maxima, line, line.max, runs[0].space_time_max, runs[1].space_time_max);
    }
  }
  return {.method =
              "The height that the square wave loses, under MOOD with IMEX3(4) as the candidate, upwind in "
              "both terms and with dx = 0.1. The paper gives both dt = 0.01 and λ = 0.5, which is dt = 0.05; "
              "the comparison takes dt = 0.01. It does not define IMEX1(4); we take four substeps of IMEX1, "
              "which cost as many solves as TVD3(4). As the settings are uncertain, a smaller error does not "
              "count as better. Values below 1e-13 are round-off, and have no ratio.",
          .comparisons = {means, maxima},
          .tables = {table}};
}

}  // namespace tabopt::cli::paper
