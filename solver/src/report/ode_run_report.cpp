// The reports of one run of an ODE case.

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "report/reports.hpp"

namespace tabopt::reporting {
namespace {

std::string ode_title(const SolvedOde& solved, const std::string& scheme) {
  std::string text(solved.ode_case->name);
  if (solved.parameters.epsilon) text += fmt::format(", epsilon = {:g}", *solved.parameters.epsilon);
  if (solved.parameters.cells) text += fmt::format(", {} cells", *solved.parameters.cells);
  return fmt::format("{}: {}", text, printable(scheme));
}

/// A case on a grid has a row for each cell at the last time, and any other a row for each step.
std::vector<plot::Series> curves_of(const SolvedOde& solved) {
  const std::size_t variables = solved.ode_case->variables.size();
  const State last = values_of(*solved.ode_case, solved.y);
  std::vector<plot::Series> curves;
  for (std::size_t k = 0; k < variables; ++k) {
    plot::Series curve{std::string(solved.ode_case->variables[k]), solved.times, {}};
    for (const State& state : solved.states) curve.y.push_back(state[k]);
    for (std::size_t cell = 0; cell < solved.parameters.cells.value_or(0); ++cell) {
      curve.x.push_back(static_cast<double>(cell + 1));
      curve.y.push_back(last[cell * variables + k]);
    }
    curves.push_back(curve);
  }
  return curves;
}

/// On shared axes a far larger variable would flatten the others.
bool differ_in_scale(const std::vector<plot::Series>& curves) {
  constexpr double readable_ratio = 20;
  std::vector<double> sizes;
  for (const plot::Series& curve : curves) {
    const Extent extent = extent_of(curve.y);
    sizes.push_back(std::max(extent.max, -extent.min));
  }
  const Extent extent = extent_of(sizes);
  return extent.max > readable_ratio * extent.min;
}

std::string work_text(const OdeSummary& run) {
  if (run.implicit_solves == 0) return fmt::format("{} evaluations", run.explicit_evaluations);
  if (run.newton_iterations == 0) return fmt::format("{} linear implicit solves", run.implicit_solves);
  return fmt::format("{} implicit solves, in {} Newton iterations", run.implicit_solves,
                     run.newton_iterations);
}

}  // namespace

Json ode_run_json(const OdeCase& ode_case, const OdeStepping& stepping, const OdeSummary& run,
                  const OdeErrors* errors) {
  Json json{{"ok", !run.failure},
            {"failure", run.failure ? Json(*run.failure) : Json()},
            {"tolerance", stepping.steps ? Json() : Json(stepping.relative_tolerance)},
            {"time", run.time},
            {"steps", run.steps},
            {"rejected_steps", run.rejected_steps},
            {"implicit_solves", run.implicit_solves},
            {"newton_iterations", run.newton_iterations},
            {"explicit_evaluations", run.explicit_evaluations},
            {"seconds", run.seconds},
            {"error", nullptr},
            {"errors", nullptr}};
  if (errors == nullptr || run.failure) return json;
  json["error"] = errors->all;
  for (std::size_t k = 0; k < ode_case.variables.size(); ++k) {
    json["errors"][std::string(ode_case.variables[k])]["linf"] = errors->variables[k];
  }
  return json;
}

std::string ode_text(const SolvedOde& solved, const std::string& scheme, std::size_t width) {
  const OdeSummary& run = solved;
  const std::string control = solved.stepping.steps
                                  ? ""
                                  : fmt::format(", and {} rejected, at tolerance {:g}", run.rejected_steps,
                                                solved.stepping.relative_tolerance);
  Rows rows{{"steps", fmt::format("{} to time {:.6g}{}", run.steps, run.time, control)},
            {"work", work_text(run)}};
  if (!solved.reference.empty()) {
    const OdeErrors errors = ode_errors(*solved.ode_case, run, solved.reference);
    std::vector<std::string> each;
    for (std::size_t k = 0; k < errors.variables.size(); ++k) {
      each.push_back(fmt::format("{} {:.3e}", solved.ode_case->variables[k], errors.variables[k]));
    }
    rows.push_back({"max error", fmt::format("{:.3e} ({})", errors.all, fmt::join(each, ", "))});
  }
  return fmt::format("{}\n{}", wrap_text(ode_title(solved, scheme), "", width),
                     layout_table(rows, "  ", width));
}

Json ode_json(const SolvedOde& solved, const std::string& scheme) {
  Json json{{"case", solved.ode_case->name},
            {"scheme", scheme},
            {"epsilon", json_number(solved.parameters.epsilon)},
            {"cells", solved.parameters.cells ? Json(*solved.parameters.cells) : Json()},
            {"final_time", json_number(solved.parameters.final_time)}};
  const OdeErrors errors = ode_errors(*solved.ode_case, solved, solved.reference);
  json.update(
      ode_run_json(*solved.ode_case, solved.stepping, solved, solved.reference.empty() ? nullptr : &errors));
  json["state"] = values_of(*solved.ode_case, solved.y);
  json["reference"] = solved.reference.empty() ? Json() : Json(values_of(*solved.ode_case, solved.reference));
  return json;
}

std::string ode_csv(const SolvedOde& solved) {
  const std::vector<plot::Series> curves = curves_of(solved);
  std::string text = fmt::format("{},{}\n", solved.parameters.cells ? "cell" : "t",
                                 fmt::join(solved.ode_case->variables, ","));
  for (std::size_t row = 0; row < curves.front().x.size(); ++row) {
    text += fmt::format("{}", curves.front().x[row]);
    for (const plot::Series& curve : curves) text += fmt::format(",{}", curve.y[row]);
    text += '\n';
  }
  return text;
}

plot::Figure ode_figure(const SolvedOde& solved, const std::string& scheme) {
  const std::string x_label = solved.parameters.cells ? fmt::format("cell, at t = {:g}", solved.time) : "t";
  const std::vector<plot::Series> curves = curves_of(solved);
  plot::Figure figure{{}, 1, ode_title(solved, scheme)};
  if (differ_in_scale(curves)) {
    for (const plot::Series& curve : curves)
      figure.panels.push_back({"", x_label, curve.label, {{"", curve.x, curve.y}}});
  } else {
    figure.panels.push_back({"", x_label, "", curves});
  }
  const std::vector<double>& times = solved.times;
  if (!solved.stepping.steps && !times.empty()) {
    plot::Series steps{"", {times.begin() + 1, times.end()}, {}, plot::Series::Style::line_and_points};
    for (std::size_t k = 1; k < times.size(); ++k) steps.y.push_back(times[k] - times[k - 1]);
    figure.panels.push_back({"", "t", "dt of accepted steps", {steps}, {}, false, true});
  }
  figure.columns = std::min<std::size_t>(figure.panels.size(), 3);
  return figure;
}

}  // namespace tabopt::reporting
