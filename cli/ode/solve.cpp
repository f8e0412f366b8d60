#include <algorithm>
#include <filesystem>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "ode/request.hpp"
#include "solve/monitor.hpp"
#include "solve/runs.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

constexpr const char* default_scheme = "ark436l2sa";
constexpr std::size_t default_refinement = 4;  // Of the case's fewest steps.

struct Solved {
  const OdeCase& ode_case;
  OdeParameters parameters;
  std::string scheme;
  OdeStepping stepping;
  OdeSummary run;
  State reference{};  ///< Empty when there is none.

  [[nodiscard]] std::string title() const {
    std::string text(ode_case.name);
    if (parameters.epsilon) text += fmt::format(", epsilon = {:g}", *parameters.epsilon);
    if (parameters.cells) text += fmt::format(", {} cells", *parameters.cells);
    return fmt::format("{}: {}", text, printable(scheme));
  }
};

/// A case on a grid has a row for each cell at the last time, and any other a row for each step.
std::vector<Series> curves_of(const Solved& solved) {
  const std::size_t variables = solved.ode_case.variables.size();
  const State last = values_of(solved.ode_case, solved.run.y);
  std::vector<Series> curves;
  for (std::size_t k = 0; k < variables; ++k) {
    Series curve{std::string(solved.ode_case.variables[k]), solved.run.times, {}};
    for (const State& state : solved.run.states) curve.y.push_back(state[k]);
    for (std::size_t cell = 0; cell < solved.parameters.cells.value_or(0); ++cell) {
      curve.x.push_back(static_cast<double>(cell + 1));
      curve.y.push_back(last[cell * variables + k]);
    }
    curves.push_back(curve);
  }
  return curves;
}

std::string csv_of(const Solved& solved) {
  const std::vector<Series> curves = curves_of(solved);
  std::string text = fmt::format("{},{}\n", solved.parameters.cells ? "cell" : "t",
                                 fmt::join(solved.ode_case.variables, ","));
  for (std::size_t row = 0; row < curves.front().x.size(); ++row) {
    text += fmt::format("{}", curves.front().x[row]);
    for (const Series& curve : curves) text += fmt::format(",{}", curve.y[row]);
    text += '\n';
  }
  return text;
}

/// On shared axes a far larger variable would flatten the others.
bool differ_in_scale(const std::vector<Series>& curves) {
  constexpr double readable_ratio = 20;
  std::vector<double> sizes;
  for (const Series& curve : curves) {
    const Extent extent = extent_of(curve.y);
    sizes.push_back(std::max(extent.max, -extent.min));
  }
  const Extent extent = extent_of(sizes);
  return extent.max > readable_ratio * extent.min;
}

Figure figure_of(const Solved& solved) {
  const std::string x_label =
      solved.parameters.cells ? fmt::format("cell, at t = {:g}", solved.run.time) : "t";
  const std::vector<Series> curves = curves_of(solved);
  Figure figure{{}, 1, solved.title()};
  if (differ_in_scale(curves)) {
    for (const Series& curve : curves)
      figure.panels.push_back({"", x_label, curve.label, {{"", curve.x, curve.y}}});
  } else {
    figure.panels.push_back({"", x_label, "", curves});
  }
  const std::vector<double>& times = solved.run.times;
  if (!solved.stepping.steps && !times.empty()) {
    Series steps{"", {times.begin() + 1, times.end()}, {}, Series::Style::line_and_points};
    for (std::size_t k = 1; k < times.size(); ++k) steps.y.push_back(times[k] - times[k - 1]);
    figure.panels.push_back({"", "t", "dt of accepted steps", {steps}, {}, false, true});
  }
  figure.columns = std::min<std::size_t>(figure.panels.size(), 3);
  return figure;
}

std::string work_text(const OdeSummary& run) {
  if (run.implicit_solves == 0) return fmt::format("{} evaluations", run.explicit_evaluations);
  if (run.newton_iterations == 0) return fmt::format("{} linear implicit solves", run.implicit_solves);
  return fmt::format("{} implicit solves, in {} Newton iterations", run.implicit_solves,
                     run.newton_iterations);
}

void print_text(const Solved& solved, const std::vector<std::string>& files, std::FILE* stream) {
  const OdeSummary& run = solved.run;
  const std::string control = solved.stepping.steps
                                  ? ""
                                  : fmt::format(", and {} rejected, at tolerance {:g}", run.rejected_steps,
                                                solved.stepping.relative_tolerance);
  std::vector<std::vector<std::string>> rows{
      {"steps", fmt::format("{} to time {:.6g}{}", run.steps, run.time, control)}, {"work", work_text(run)}};
  if (!solved.reference.empty()) {
    const OdeErrors errors = ode_errors(solved.ode_case, run, solved.reference);
    std::vector<std::string> each;
    for (std::size_t k = 0; k < errors.variables.size(); ++k) {
      each.push_back(fmt::format("{} {:.3e}", solved.ode_case.variables[k], errors.variables[k]));
    }
    rows.push_back({"max error", fmt::format("{:.3e} ({})", errors.all, fmt::join(each, ", "))});
  }
  fmt::print(stream, "{}\n{}", wrap(solved.title()), format_table(rows, "  "));
  for (const std::string& file : files) fmt::print(stream, "wrote {}\n", printable(file));
}

Json json_of(const Solved& solved, const std::vector<std::string>& files) {
  Json json{{"case", solved.ode_case.name},
            {"scheme", solved.scheme},
            {"epsilon", json_number(solved.parameters.epsilon)},
            {"cells", solved.parameters.cells ? Json(*solved.parameters.cells) : Json()},
            {"final_time", json_number(solved.parameters.final_time)}};
  const OdeErrors errors = ode_errors(solved.ode_case, solved.run, solved.reference);
  json.update(
      run_json(solved.ode_case, solved.stepping, solved.run, solved.reference.empty() ? nullptr : &errors));
  json["state"] = values_of(solved.ode_case, solved.run.y);
  json["reference"] = solved.reference.empty() ? Json() : Json(values_of(solved.ode_case, solved.reference));
  json["files"] = files;
  return json;
}

}  // namespace

ExitStatus solve_ode(const OdeRequest& request) {
  const OdeCase& ode_case = case_of(request);
  OdeParameters parameters = parameters_of(request);
  for (const double epsilon : request.epsilons) parameters.epsilon = epsilon;
  parameters = with_defaults(ode_case, parameters);
  const Scheme scheme =
      ode_scheme(request, request.schemes.empty() ? default_scheme : request.schemes.front());
  if (request.ode.tolerances.size() > 1)
    throw InputError("--tolerance", "give one value; compare takes several");
  for (const std::string& output : request.outputs) {
    if (lower_case(std::filesystem::path(output).extension().string()) == ".vtk") {
      throw InputError(output, "the ODE cases write CSV only");
    }
  }
  OdeStepping stepping{.absolute_tolerance = request.ode.absolute_tolerance,
                       .keep_history = !parameters.cells && (request.plot || !request.outputs.empty())};
  if (request.ode.tolerances.empty()) {
    stepping.steps = request.steps.empty() ? default_refinement * ode_case.steps : request.steps.front();
  } else {
    stepping.relative_tolerance = request.ode.tolerances.front();
  }

  const OdeProblem problem = make_problem(ode_case, parameters);
  Monitor monitor(request.problem.time_limit());
  Solved solved{ode_case, parameters, scheme.name, stepping,
                integrate(scheme, problem, stepping, monitor.watch())};
  try {
    if (!solved.run.failure) solved.reference = reference_solution(problem, monitor.watch("reference"));
  } catch (const InputError& error) {
    warn(fmt::format("{}, so the error is not known", error.what()));
  }
  monitor.clear();

  std::vector<std::string> files;
  if (!request.outputs.empty()) files = write_table(request, csv_of(solved));
  if (request.plot && !solved.run.failure && save_figure(figure_of(solved), *request.plot))
    files.push_back(*request.plot);
  if (request.json) {
    print_json(json_of(solved, files));
  } else {
    print_text(solved, files, text_stream(request));
  }
  if (solved.run.failure && !monitor.should_stop() && solved.run.newton_iterations == 0 &&
      parameters.epsilon) {
    warn("an explicit method needs steps as short as epsilon; raise --epsilon, or take an implicit scheme");
  }
  return status_of(solved.run, request.outputs);
}

}  // namespace tabopt::cli
