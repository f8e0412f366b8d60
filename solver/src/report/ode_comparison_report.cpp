// The reports of several schemes on an ODE case.

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "report/reports.hpp"

namespace tabopt::reporting {
namespace {

const OdeCase& ode_case_of(const CaseComparison& compared) {
  return *std::get<const OdeCase*>(compared.problem);
}

const char* work_name(const CaseComparison& compared) {
  return compared.ode.work_is_solves ? "implicit solves" : "evaluations";
}

std::string epsilon_text(const study::OdeLevel& level) {
  return level.epsilon ? fmt::format("{:g}", *level.epsilon) : "-";
}

/// The first column is epsilon, which not every case has.
std::string table_text(const CaseComparison& compared, Rows rows, std::size_t width) {
  if (!ode_case_of(compared).defaults.epsilon) {
    for (std::vector<std::string>& row : rows) row.erase(row.begin());
  }
  return layout_table(rows, "  ", width);
}

std::string effort_text(const OdeStepping& stepping) {
  return stepping.steps ? fmt::format("{} steps", *stepping.steps)
                        : fmt::format("tol {:g}", stepping.relative_tolerance);
}

std::string error_text(const study::OdeTrial& trial) {
  if (trial.run.failure) return "failed";
  const std::string error = fmt::format("{:.2e}", trial.errors.all);
  return trial.stepping.steps ? error
                              : fmt::format("{} {}+{}", error, trial.run.steps, trial.run.rejected_steps);
}

std::string order_text(std::optional<double> order) {
  return order ? fmt::format("{:.2f}", *order) : "-";
}

std::string errors_table(const CaseComparison& compared, std::size_t scheme, std::size_t width) {
  const std::vector<study::OdeTrial>& first = compared.ode.levels.front().series[scheme].trials;
  if (first.empty()) return "";
  Rows rows{{"epsilon"}};
  for (const study::OdeTrial& trial : first) rows[0].push_back(effort_text(trial.stepping));
  const std::size_t variables = first.size() > 1 ? ode_case_of(compared).variables.size() : 0;
  if (variables > 0) rows[0].emplace_back("order");
  for (std::size_t k = 0; k < variables; ++k)
    rows[0].push_back(fmt::format("in {}", ode_case_of(compared).variables[k]));
  for (const study::OdeLevel& level : compared.ode.levels) {
    std::vector<std::string>& row = rows.emplace_back(1, epsilon_text(level));
    for (const study::OdeTrial& trial : level.series[scheme].trials) row.push_back(error_text(trial));
    row.resize(1 + first.size(), "-");
    if (variables > 0) row.push_back(order_text(level.series[scheme].order()));
    for (std::size_t k = 0; k < variables; ++k) row.push_back(order_text(level.series[scheme].order(k)));
  }
  const std::string title = fmt::format(
      "{} on {}: max error{}", printable(compared.schemes[scheme].label), ode_case_of(compared).name,
      first.front().stepping.steps ? "" : ", and steps accepted + rejected");
  return fmt::format("{}\n{}\n", wrap_text(title, "", width), table_text(compared, rows, width));
}

std::string ode_ranking_text(const CaseComparison& compared, std::size_t width) {
  Rows rows{{"epsilon", work_name(compared)}};
  for (const ComparedScheme& scheme : compared.schemes) rows[0].push_back(printable(scheme.label));
  for (const study::OdeLevel& level : compared.ode.levels) {
    rows.push_back({epsilon_text(level), fmt::format("{}", level.equal_work)});
    for (const study::OdeSeries& series : level.series) {
      rows.back().push_back(series.error_at_equal_work ? fmt::format("{:.2e}", *series.error_at_equal_work)
                                                       : "-");
    }
  }
  std::string text = "max error at equal work\n" + table_text(compared, rows, width);
  for (std::size_t scheme = 1; scheme < compared.schemes.size(); ++scheme) {
    const std::optional<study::OdeGain> gain = compared.ode.gain(scheme);
    std::string line = fmt::format("{} over {}: ", printable(compared.schemes[scheme].label),
                                   printable(compared.schemes[0].label));
    line += gain ? fmt::format("a gain of {:.3g}", gain->mean) : "no finished runs share a range of work";
    if (gain && compared.ode.levels.size() > 1) {
      line += fmt::format(" in the geometric mean, and {:.3g} at worst, at epsilon {}", gain->worst,
                          epsilon_text(compared.ode.levels[gain->worst_level]));
    }
    text += wrap_text(line, "  ", width) + "\n";
  }
  return text;
}

Json series_json(const OdeCase& ode_case, const study::OdeLevel& level, const study::OdeSeries& series) {
  Json json{{"epsilon", json_number(level.epsilon)},
            {"order", json_number(series.order())},
            {"orders", Json::object()},
            {"equal_work", level.equal_work},
            {"error_at_equal_work", json_number(series.error_at_equal_work)},
            {"runs", Json::array()}};
  for (std::size_t k = 0; k < ode_case.variables.size(); ++k) {
    json["orders"][std::string(ode_case.variables[k])] = json_number(series.order(k));
  }
  for (const study::OdeTrial& trial : series.trials) {
    json["runs"].push_back(ode_run_json(ode_case, trial.stepping, trial.run, &trial.errors));
    json["runs"].back()["work"] = trial.work;
  }
  return json;
}

plot::Panel work_panel(const CaseComparison& compared, const study::OdeLevel& level) {
  plot::Panel panel{.title = level.epsilon ? "epsilon = " + epsilon_text(level) : "",
                    .x_label = work_name(compared),
                    .y_label = "max error",
                    .log_x = true,
                    .log_y = true};
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme) {
    plot::Series curve{compared.schemes[scheme].label, {}, {}, plot::Series::Style::line_and_points};
    for (const study::OdeTrial& trial : level.series[scheme].trials) {
      curve.x.push_back(trial.work);
      curve.y.push_back(trial.errors.all);
    }
    panel.series.push_back(curve);
  }
  return panel;
}

/// One range for all panels of orders, so that a dip has the same depth in each.
plot::Range order_range(const CaseComparison& compared) {
  double highest = 1;
  double lowest = 0;
  for (const study::OdeLevel& level : compared.ode.levels) {
    for (const study::OdeSeries& series : level.series) {
      for (std::size_t k = 0; k < ode_case_of(compared).variables.size(); ++k) {
        for (const std::optional<double> order : {series.order(), series.order(k)}) {
          highest = std::max(highest, order.value_or(0));
          lowest = std::min(lowest, order.value_or(0));
        }
      }
    }
  }
  return {std::floor(lowest), std::floor(highest + 1.2)};
}

plot::Panel order_panel(const CaseComparison& compared, std::optional<std::size_t> variable) {
  plot::Panel panel{
      .title = fmt::format("observed order of {}",
                           variable ? ode_case_of(compared).variables[*variable] : "the max error"),
      .x_label = "epsilon",
      .y_label = "order",
      .log_x = true};
  panel.y_range = order_range(compared);
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme) {
    plot::Series curve{compared.schemes[scheme].label, {}, {}, plot::Series::Style::line_and_points};
    for (const study::OdeLevel& level : compared.ode.levels) {
      curve.x.push_back(level.epsilon.value_or(1));
      curve.y.push_back(level.series[scheme].order(variable).value_or(std::nan("")));
    }
    panel.series.push_back(curve);
  }
  return panel;
}

}  // namespace

std::string ode_text(const CaseComparison& compared, std::size_t width) {
  std::string text;
  if (compared.ode.levels.empty()) return text;
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme)
    text += errors_table(compared, scheme, width);
  return compared.schemes.size() > 1 ? text + ode_ranking_text(compared, width) : text;
}

std::string ode_csv(const CaseComparison& compared) {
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
  for (const std::string_view variable : ode_case_of(compared).variables)
    header.push_back(fmt::format("error_{}", variable));
  std::string text = csv_row(header);
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme) {
    for (const study::OdeLevel& level : compared.ode.levels) {
      for (const auto& [stepping, run, errors, work] : level.series[scheme].trials) {
        std::vector<std::string> row{compared.schemes[scheme].label,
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

Json ode_json(const CaseComparison& compared) {
  Json json{{"case", ode_case_of(compared).name},
            {"ok", compared.ode.ok()},
            {"work", work_name(compared)},
            {"schemes", Json::array()}};
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme) {
    Json entry{{"scheme", compared.schemes[scheme].label}, {"gain", nullptr}, {"epsilons", Json::array()}};
    if (const auto gain = compared.ode.gain(scheme))
      entry["gain"] = {{"mean", gain->mean}, {"worst", gain->worst}};
    for (const study::OdeLevel& level : compared.ode.levels) {
      entry["epsilons"].push_back(series_json(ode_case_of(compared), level, level.series[scheme]));
    }
    json["schemes"].push_back(entry);
  }
  return json;
}

/// Error against work at the first, the middle and the last epsilon, and each variable's order against
/// epsilon.
plot::Figure ode_figure(const CaseComparison& compared) {
  const std::vector<study::OdeLevel>& levels = compared.ode.levels;
  plot::Figure figure{{}, 1, std::string(ode_case_of(compared).name)};
  for (std::size_t k = 0; k < levels.size(); ++k) {
    if (k == 0 || k == levels.size() / 2 || k + 1 == levels.size())
      figure.panels.push_back(work_panel(compared, levels[k]));
  }
  if (levels.size() > 1) figure.panels.push_back(order_panel(compared, {}));
  for (std::size_t k = 0; k < ode_case_of(compared).variables.size() && levels.size() > 1; ++k) {
    figure.panels.push_back(order_panel(compared, k));
  }
  std::erase_if(figure.panels, [](const plot::Panel& panel) {
    return std::none_of(panel.series.begin(), panel.series.end(), [](const plot::Series& curve) {
      return std::any_of(curve.y.begin(), curve.y.end(), [](double y) { return y > 0 && std::isfinite(y); });
    });
  });
  figure.columns = figure.panels.size() == 4 ? 2 : std::min<std::size_t>(figure.panels.size(), 3);
  return figure;
}

/// One line for each scheme: a sweep can fail dozens of times for one cause.
std::vector<std::string> ode_failures(const CaseComparison& compared) {
  std::vector<std::string> failures;
  for (std::size_t scheme = 0; scheme < compared.schemes.size(); ++scheme) {
    std::string first;
    std::size_t count = 0;
    for (const study::OdeLevel& level : compared.ode.levels) {
      for (const study::OdeTrial& trial : level.series[scheme].trials) {
        if (!trial.run.failure || ++count > 1) continue;
        first = fmt::format("{}, {}{}: {}", printable(compared.schemes[scheme].label),
                            effort_text(trial.stepping),
                            level.epsilon ? ", epsilon " + epsilon_text(level) : "", *trial.run.failure);
      }
    }
    if (count > 0) failures.push_back(first + (count > 1 ? fmt::format("; {} runs failed", count) : ""));
  }
  if (compared.ode.stopped) failures.emplace_back("stopped before the last run");
  return failures;
}

}  // namespace tabopt::reporting
