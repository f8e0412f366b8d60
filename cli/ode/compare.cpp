#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/solver/ode_study.hpp>

#include "ode/request.hpp"
#include "solve/monitor.hpp"
#include "support/plot.hpp"

namespace tabopt::cli {
namespace {

using study::OdeLevel;
using study::OdeSeries;
using study::OdeTrial;
using Table = std::vector<std::vector<std::string>>;

struct Compared {
  const OdeCase& ode_case;
  const std::vector<std::string>& labels;
  study::OdeStudy study;

  [[nodiscard]] const char* work_name() const {
    return study.work_is_solves ? "implicit solves" : "evaluations";
  }
};

std::string epsilon_text(const OdeLevel& level) {
  return level.epsilon ? fmt::format("{:g}", *level.epsilon) : "-";
}

/// The first column is epsilon, which not every case has.
std::string table_text(const Compared& compared, Table rows) {
  if (!compared.ode_case.defaults.epsilon) {
    for (std::vector<std::string>& row : rows) row.erase(row.begin());
  }
  return format_table(rows, "  ");
}

std::string effort_text(const OdeStepping& stepping) {
  return stepping.steps ? fmt::format("{} steps", *stepping.steps)
                        : fmt::format("tol {:g}", stepping.relative_tolerance);
}

std::string error_text(const OdeTrial& trial) {
  if (trial.run.failure) return "failed";
  const std::string error = fmt::format("{:.2e}", trial.errors.all);
  return trial.stepping.steps ? error
                              : fmt::format("{} {}+{}", error, trial.run.steps, trial.run.rejected_steps);
}

std::string order_text(std::optional<double> order) {
  return order ? fmt::format("{:.2f}", *order) : "-";
}

std::string errors_table(const Compared& compared, std::size_t scheme) {
  const std::vector<OdeTrial>& first = compared.study.levels.front().series[scheme].trials;
  if (first.empty()) return "";
  Table rows{{"epsilon"}};
  for (const OdeTrial& trial : first) rows[0].push_back(effort_text(trial.stepping));
  const std::size_t variables = first.size() > 1 ? compared.ode_case.variables.size() : 0;
  if (variables > 0) rows[0].emplace_back("order");
  for (std::size_t k = 0; k < variables; ++k)
    rows[0].push_back(fmt::format("in {}", compared.ode_case.variables[k]));
  for (const OdeLevel& level : compared.study.levels) {
    std::vector<std::string>& row = rows.emplace_back(1, epsilon_text(level));
    for (const OdeTrial& trial : level.series[scheme].trials) row.push_back(error_text(trial));
    row.resize(1 + first.size(), "-");
    if (variables > 0) row.push_back(order_text(level.series[scheme].order()));
    for (std::size_t k = 0; k < variables; ++k) row.push_back(order_text(level.series[scheme].order(k)));
  }
  const std::string title =
      fmt::format("{} on {}: max error{}", printable(compared.labels[scheme]), compared.ode_case.name,
                  first.front().stepping.steps ? "" : ", and steps accepted + rejected");
  return fmt::format("{}\n{}\n", wrap(title), table_text(compared, rows));
}

std::string ranking_text(const Compared& compared) {
  Table rows{{"epsilon", compared.work_name()}};
  for (const std::string& label : compared.labels) rows[0].push_back(printable(label));
  for (const OdeLevel& level : compared.study.levels) {
    rows.push_back({epsilon_text(level), fmt::format("{}", level.equal_work)});
    for (const OdeSeries& series : level.series) {
      rows.back().push_back(series.error_at_equal_work ? fmt::format("{:.2e}", *series.error_at_equal_work)
                                                       : "-");
    }
  }
  std::string text = "max error at equal work\n" + table_text(compared, rows);
  for (std::size_t scheme = 1; scheme < compared.labels.size(); ++scheme) {
    const std::optional<study::OdeGain> gain = compared.study.gain(scheme);
    std::string line =
        fmt::format("{} over {}: ", printable(compared.labels[scheme]), printable(compared.labels[0]));
    line += gain ? fmt::format("a gain of {:.3g}", gain->mean) : "no finished runs share a range of work";
    if (gain && compared.study.levels.size() > 1) {
      line += fmt::format(" in the geometric mean, and {:.3g} at worst, at epsilon {}", gain->worst,
                          epsilon_text(compared.study.levels[gain->worst_level]));
    }
    text += wrap(line, "  ") + "\n";
  }
  return text;
}

std::string csv_of(const Compared& compared) {
  std::vector<std::string> header{"scheme",
                                  "epsilon",
                                  "tolerance",
                                  "steps",
                                  "rejected_steps",
                                  "implicit_solves",
                                  "explicit_evaluations",
                                  "newton_iterations",
                                  "seconds",
                                  "error"};
  for (const std::string_view variable : compared.ode_case.variables)
    header.push_back(fmt::format("error_{}", variable));
  std::string text = csv_row(header);
  for (std::size_t scheme = 0; scheme < compared.labels.size(); ++scheme) {
    for (const OdeLevel& level : compared.study.levels) {
      for (const auto& [stepping, run, errors, work] : level.series[scheme].trials) {
        std::vector<std::string> row{compared.labels[scheme],
                                     level.epsilon ? fmt::to_string(*level.epsilon) : "",
                                     stepping.steps ? "" : fmt::to_string(stepping.relative_tolerance)};
        for (const std::size_t count : {run.steps, run.rejected_steps, run.implicit_solves,
                                        run.explicit_evaluations, run.newton_iterations}) {
          row.push_back(fmt::to_string(count));
        }
        row.push_back(fmt::to_string(run.seconds));
        if (!run.failure) {
          row.push_back(fmt::to_string(errors.all));
          for (const double error : errors.variables) row.push_back(fmt::to_string(error));
        }
        row.resize(header.size());
        text += csv_row(row);
      }
    }
  }
  return text;
}

Json series_json(const OdeCase& ode_case, const OdeLevel& level, const OdeSeries& series) {
  Json json{{"epsilon", json_number(level.epsilon)},
            {"order", json_number(series.order())},
            {"orders", Json::object()},
            {"equal_work", level.equal_work},
            {"error_at_equal_work", json_number(series.error_at_equal_work)},
            {"runs", Json::array()}};
  for (std::size_t k = 0; k < ode_case.variables.size(); ++k) {
    json["orders"][std::string(ode_case.variables[k])] = json_number(series.order(k));
  }
  for (const OdeTrial& trial : series.trials) {
    json["runs"].push_back(run_json(ode_case, trial.stepping, trial.run, &trial.errors));
    json["runs"].back()["work"] = trial.work;
  }
  return json;
}

Json json_of(const Compared& compared, const std::vector<std::string>& files) {
  Json json{{"case", compared.ode_case.name},
            {"ok", compared.study.ok()},
            {"work", compared.work_name()},
            {"schemes", Json::array()},
            {"files", files}};
  for (std::size_t scheme = 0; scheme < compared.labels.size(); ++scheme) {
    Json entry{{"scheme", compared.labels[scheme]}, {"gain", nullptr}, {"epsilons", Json::array()}};
    if (const auto gain = compared.study.gain(scheme))
      entry["gain"] = {{"mean", gain->mean}, {"worst", gain->worst}};
    for (const OdeLevel& level : compared.study.levels) {
      entry["epsilons"].push_back(series_json(compared.ode_case, level, level.series[scheme]));
    }
    json["schemes"].push_back(entry);
  }
  return json;
}

Panel work_panel(const Compared& compared, const OdeLevel& level) {
  Panel panel{.title = level.epsilon ? "epsilon = " + epsilon_text(level) : "",
              .x_label = compared.work_name(),
              .y_label = "max error",
              .log_x = true,
              .log_y = true};
  for (std::size_t scheme = 0; scheme < compared.labels.size(); ++scheme) {
    Series curve{compared.labels[scheme], {}, {}, Series::Style::line_and_points};
    for (const OdeTrial& trial : level.series[scheme].trials) {
      curve.x.push_back(trial.work);
      curve.y.push_back(trial.errors.all);
    }
    panel.series.push_back(curve);
  }
  return panel;
}

/// One range for all panels of orders, so that a dip has the same depth in each.
Range order_range(const Compared& compared) {
  double highest = 1;
  double lowest = 0;
  for (const OdeLevel& level : compared.study.levels) {
    for (const OdeSeries& series : level.series) {
      for (std::size_t k = 0; k < compared.ode_case.variables.size(); ++k) {
        for (const std::optional<double> order : {series.order(), series.order(k)}) {
          highest = std::max(highest, order.value_or(0));
          lowest = std::min(lowest, order.value_or(0));
        }
      }
    }
  }
  return {std::floor(lowest), std::floor(highest + 1.2)};
}

Panel order_panel(const Compared& compared, std::optional<std::size_t> variable) {
  Panel panel{.title = fmt::format("observed order of {}",
                                   variable ? compared.ode_case.variables[*variable] : "the max error"),
              .x_label = "epsilon",
              .y_label = "order",
              .log_x = true};
  panel.y_range = order_range(compared);
  for (std::size_t scheme = 0; scheme < compared.labels.size(); ++scheme) {
    Series curve{compared.labels[scheme], {}, {}, Series::Style::line_and_points};
    for (const OdeLevel& level : compared.study.levels) {
      curve.x.push_back(level.epsilon.value_or(1));
      curve.y.push_back(level.series[scheme].order(variable).value_or(std::nan("")));
    }
    panel.series.push_back(curve);
  }
  return panel;
}

/// Error against work at the first, the middle and the last epsilon, and each variable's order against
/// epsilon.
Figure figure_of(const Compared& compared) {
  const std::vector<OdeLevel>& levels = compared.study.levels;
  Figure figure{{}, 1, std::string(compared.ode_case.name)};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (k == 0 || k == levels.size() / 2 || k + 1 == levels.size())
      figure.panels.push_back(work_panel(compared, levels[k]));
  }
  if (levels.size() > 1) figure.panels.push_back(order_panel(compared, {}));
  for (std::size_t k = 0; k < compared.ode_case.variables.size() && levels.size() > 1; ++k) {
    figure.panels.push_back(order_panel(compared, k));
  }
  std::erase_if(figure.panels, [](const Panel& panel) {
    return std::none_of(panel.series.begin(), panel.series.end(), [](const Series& curve) {
      return std::any_of(curve.y.begin(), curve.y.end(), [](double y) { return y > 0 && std::isfinite(y); });
    });
  });
  figure.columns = figure.panels.size() == 4 ? 2 : std::min<std::size_t>(figure.panels.size(), 3);
  return figure;
}

/// One line for each scheme: a sweep can fail dozens of times for one cause.
void report_failures(const Compared& compared) {
  for (std::size_t scheme = 0; scheme < compared.labels.size(); ++scheme) {
    std::string first;
    std::size_t count = 0;
    for (const OdeLevel& level : compared.study.levels) {
      for (const OdeTrial& trial : level.series[scheme].trials) {
        if (!trial.run.failure || ++count > 1) continue;
        first = fmt::format("{}, {}{}: {}", printable(compared.labels[scheme]), effort_text(trial.stepping),
                            level.epsilon ? ", epsilon " + epsilon_text(level) : "", *trial.run.failure);
      }
    }
    if (count > 0)
      print_message("error: " + first + (count > 1 ? fmt::format("; {} runs failed", count) : ""));
  }
  if (compared.study.stopped) print_message("error: stopped before the last run");
}

}  // namespace

ExitStatus compare_ode(const OdeRequest& request) {
  request.problem.only_for({CaseKind::advection, CaseKind::euler}, {"--norm", "--plot-solutions"});
  std::vector<Scheme> schemes;
  schemes.reserve(request.schemes.size());
  for (const std::string& label : request.schemes) schemes.push_back(ode_scheme(request, label));
  const study::OdeSweep sweep{
      &case_of(request),      parameters_of(request),        request.epsilons, request.steps, request.solves,
      request.ode.tolerances, request.ode.absolute_tolerance};
  Monitor monitor(request.problem.time_limit());
  const Compared compared{case_of(request), request.schemes,
                          study::sweep_ode(schemes, sweep, monitor.watch())};
  monitor.clear();

  std::FILE* const text = text_stream(request);
  if (!request.json && !compared.study.levels.empty()) {
    for (std::size_t scheme = 0; scheme < schemes.size(); ++scheme)
      fmt::print(text, "{}", errors_table(compared, scheme));
    if (schemes.size() > 1) fmt::print(text, "{}", ranking_text(compared));
  }
  std::vector<std::string> files = write_table(request, csv_of(compared));
  if (request.plot) {
    const Figure figure = figure_of(compared);
    if (figure.panels.empty()) {
      warn(fmt::format("no run finished, so {} is not written", *request.plot));
    } else if (save_figure(figure, *request.plot)) {
      files.push_back(*request.plot);
    }
  }
  if (request.json) {
    print_json(json_of(compared, files));
  } else {
    for (const std::string& file : files) fmt::print(text, "wrote {}\n", printable(file));
  }
  std::fflush(stdout);
  report_failures(compared);
  return compared.study.ok() ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace tabopt::cli
