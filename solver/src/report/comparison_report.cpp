// The reports of several schemes on one case.

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "report/figures.hpp"
#include "report/reports.hpp"

namespace tabopt {
namespace reporting {
namespace {

const char* norm_title(study::Norm norm) {
  constexpr std::array titles = {"L1", "L2", "max"};
  return titles.at(static_cast<std::size_t>(norm));
}

std::vector<std::string> compared_fields(const CaseComparison& comparison) {
  if (std::holds_alternative<AdvectionCase>(comparison.problem)) return {"w"};
  return {"density", "momentum"};
}

std::string shown(const char* format, std::optional<double> value, const char* missing = "-") {
  return value ? fmt::format(fmt::runtime(format), *value) : missing;
}

std::string contender_text(const CaseComparison& comparison, std::size_t index, std::size_t width) {
  const std::vector<std::string> fields = compared_fields(comparison);
  const study::Contender& contender = comparison.contenders[index];
  const ComparedScheme& description = comparison.schemes[index];
  const study::Norm norm = comparison.norm;
  const study::Trial& first = contender.trials.front();
  const bool repairs = description.mode == SolveMode::repair;
  Rows rows = {{"cells"}};
  for (const std::string& field : fields)
    rows[0].insert(rows[0].end(), {fmt::format("{} error, {}", field, norm_title(norm)), "order"});
  if (first.overshoot) rows[0].emplace_back("overshoot");
  rows[0].emplace_back("steps");
  if (repairs) rows[0].emplace_back("repaired");
  rows[0].insert(rows[0].end(), {"fallbacks", first.resolution.solves ? "solves" : "work", "seconds"});
  for (std::size_t k = 0; k < contender.trials.size(); ++k) {
    const study::Trial& trial = contender.trials[k];
    std::vector<std::string>& row = rows.emplace_back(1, std::to_string(trial.resolution.cells));
    for (std::size_t field = 0; field < fields.size(); ++field) {
      row.push_back(shown("{:.4e}", trial.error(field, norm), "failed"));
      row.push_back(shown("{:.2f}", contender.order(k, field, norm)));
    }
    if (trial.overshoot) row.push_back(fmt::format("{:.2g}", *trial.overshoot));
    row.push_back(std::to_string(trial.run.steps));
    if (repairs) row.push_back(std::to_string(trial.run.repaired_steps));
    row.insert(row.end(), {std::to_string(trial.run.fallbacks()),
                           first.resolution.solves ? std::to_string(trial.run.implicit_solves)
                                                   : fmt::format("{:.2e}", trial.work()),
                           fmt::format("{:.3g}", trial.run.seconds)});
  }
  const bool one_lambda = contender.trials.back().lambda == first.lambda;
  return fmt::format(
      "{}\n{}\n",
      wrap_text(fmt::format("{}: {}{}", printable(contender.label), printable(description.method),
                            one_lambda ? shown(", lambda = {:.6g}", first.lambda, "") : ""),
                "    ", width),
      layout_table(rows, "  ", width));
}

/// Empty unless the scheme lost by its fallbacks.
std::string why_it_lost(const CaseComparison& comparison, const study::Place& place) {
  if (!place.lost_by_fallbacks) return "";
  const study::Contender& contender = comparison.contenders[place.contender];
  const RunSummary& run = contender.trials[place.trial].run;
  const std::string& advice = comparison.schemes[place.contender].advice;
  return fmt::format("{} of its {} steps fell back to a diffusive parachute, of weight {:.2f}{}{}",
                     run.fallbacks(), run.steps, std::max(0.0, contender.parachute_weight),
                     advice.empty() ? "" : ": ", advice);
}

std::string ranking_text(const CaseComparison& comparison, const study::Ranking& ranking, std::size_t width) {
  const std::vector<std::string> fields = compared_fields(comparison);
  Rows rows;
  std::string reasons;
  for (const study::Place& place : ranking.places) {
    const std::string label = printable(comparison.contenders[place.contender].label);
    const double ratio = place.error / ranking.places.front().error;
    rows.push_back({label, fmt::format("{:.4e}", place.error),
                    rows.empty() ? "the least" : fmt::format("{:.3g} times as large", ratio)});
    if (place.lost_by_fallbacks)
      reasons +=
          fmt::format("{} probably lost because {}.\n", label, printable(why_it_lost(comparison, place)));
  }
  const study::Place& winner = ranking.places.front();
  const std::string work =
      ranking.solves ? fmt::format("up to {} implicit solves on {} cells", *ranking.solves,
                                   comparison.contenders[winner.contender].trials[winner.trial].total_cells)
                     : fmt::format("{:.2e} implicit solves times cells, interpolated", ranking.work);
  return wrap_text(fmt::format("{} error of {} at equal work ({}):\n", norm_title(comparison.norm),
                               fields.front(), work),
                   "", width) +
         layout_table(rows, "  ", width) + wrap_text(reasons, "  ", width);
}

Json trial_json(const CaseComparison& comparison, const study::Contender& contender, std::size_t k) {
  const std::vector<std::string> fields = compared_fields(comparison);
  const study::Trial& trial = contender.trials[k];
  Json object = {{"cells", trial.resolution.cells},
                 {"steps", trial.run.steps},
                 {"levels", trial.run.levels},
                 {"accepted_steps", trial.run.accepted_steps()},
                 {"repaired_steps", trial.run.repaired_steps},
                 {"rejected_steps", trial.run.fallbacks()},
                 {"implicit_solves", trial.run.implicit_solves},
                 {"work", trial.work()},
                 {"seconds", trial.run.seconds}};
  if (trial.run.failure) object["failure"] = *trial.run.failure;
  if (trial.lambda) object["lambda"] = *trial.lambda;
  if (trial.overshoot) object["overshoot"] = json_number(trial.overshoot);
  for (std::size_t field = 0; field < fields.size(); ++field) {
    for (const auto& [key, norm] : words_for(study::Norm{})) {
      object["errors"][fields[field]][key] = json_number(trial.error(field, norm));
      object["orders"][fields[field]][key] = json_number(contender.order(k, field, norm));
    }
  }
  return object;
}

Json ranking_json(const CaseComparison& comparison, const study::Ranking& ranking) {
  const std::vector<std::string> fields = compared_fields(comparison);
  Json object = {{"work", ranking.work},
                 {"solves", ranking.solves ? Json(*ranking.solves) : Json()},
                 {"field", fields.front()},
                 {"norm", word_of(comparison.norm)}};
  for (const study::Place& place : ranking.places) {
    Json entry = {{"scheme", comparison.contenders[place.contender].label},
                  {"error", json_number(place.error)}};
    if (place.lost_by_fallbacks) entry["reason"] = why_it_lost(comparison, place);
    object["ranking"].push_back(entry);
  }
  return object;
}

/// Leaves out what logarithmic axes cannot show.
plot::Panel error_panel(const CaseComparison& comparison, std::size_t field, const std::string& x_label,
                        double (*x_of)(const study::Trial&)) {
  const std::vector<std::string> fields = compared_fields(comparison);
  const study::Norm norm = comparison.norm;
  plot::Panel panel{.title = case_name(comparison.problem),
                    .x_label = x_label,
                    .y_label = fmt::format("{} error of {}", norm_title(norm), fields[field]),
                    .log_x = true,
                    .log_y = true};
  for (const study::Contender& contender : comparison.contenders) {
    plot::Series& series = panel.series.emplace_back(
        plot::Series{contender.label, {}, {}, plot::Series::Style::line_and_points});
    for (const study::Trial& trial : contender.trials) {
      const double error = trial.error(field, norm).value_or(0);
      if (!(error > 0 && error < 1e100 && x_of(trial) > 0)) continue;
      series.x.push_back(x_of(trial));
      series.y.push_back(error);
    }
  }
  return panel;
}

std::string comparison_text(const CaseComparison& comparison, std::size_t width) {
  std::string text;
  for (std::size_t k = 0; k < comparison.contenders.size(); ++k) text += contender_text(comparison, k, width);
  if (const std::optional<study::Ranking> ranking =
          study::rank_at_equal_work(comparison.contenders, comparison.norm))
    return text + ranking_text(comparison, *ranking, width);
  text += "Work is implicit solves times cells.\n";
  if (comparison.contenders.size() < 2) return text;
  return text + wrap_text(
                    "There is no ranking: it needs two schemes that finish, and runs whose work overlaps. "
                    "--solves N gives all the same work.\n",
                    "", width);
}

std::string comparison_csv(const CaseComparison& comparison) {
  const std::vector<std::string> fields = compared_fields(comparison);
  std::string text =
      "scheme,cells,field,l1,l1_order,l2,l2_order,linf,linf_order,lambda,overshoot,steps,fallbacks,"
      "implicit_solves,work,seconds,failure,repaired\n";
  const auto number = [](std::optional<double> value) { return shown("{}", value, ""); };
  for (const study::Contender& contender : comparison.contenders) {
    for (std::size_t field = 0; field < fields.size(); ++field) {
      for (std::size_t k = 0; k < contender.trials.size(); ++k) {
        const study::Trial& trial = contender.trials[k];
        std::vector<std::string> row = {contender.label, std::to_string(trial.resolution.cells),
                                        fields[field]};
        for (const auto& [key, norm] : words_for(study::Norm{})) {
          row.push_back(number(trial.error(field, norm)));
          row.push_back(number(contender.order(k, field, norm)));
        }
        row.insert(row.end(),
                   {number(trial.lambda), number(trial.overshoot), std::to_string(trial.run.steps),
                    std::to_string(trial.run.fallbacks()), std::to_string(trial.run.implicit_solves),
                    number(trial.work()), number(trial.run.seconds), trial.run.failure.value_or(""),
                    std::to_string(trial.run.repaired_steps)});
        text += csv_row(row);
      }
    }
  }
  return text;
}

Json comparison_json(const CaseComparison& comparison) {
  Json object = {
      {"ok", comparison.ok()}, {"case", case_name(comparison.problem)}, {"schemes", Json::array()}};
  for (std::size_t index = 0; index < comparison.contenders.size(); ++index) {
    const study::Contender& contender = comparison.contenders[index];
    Json runs = Json::array();
    for (std::size_t k = 0; k < contender.trials.size(); ++k)
      runs.push_back(trial_json(comparison, contender, k));
    object["schemes"].push_back(
        {{"scheme", contender.label}, {"method", comparison.schemes[index].method}, {"runs", runs}});
  }
  const std::optional<study::Ranking> ranking =
      study::rank_at_equal_work(comparison.contenders, comparison.norm);
  object["equal_work"] = ranking ? ranking_json(comparison, *ranking) : Json();
  return object;
}

plot::Figure convergence_figure(const CaseComparison& comparison) {
  const std::vector<std::string> fields = compared_fields(comparison);
  const std::vector<study::Trial>& trials = comparison.contenders.front().trials;
  const bool one_grid = trials.front().resolution.cells == trials.back().resolution.cells;
  plot::Figure figure{{}, one_grid ? 2U : 3U};
  for (std::size_t field = 0; field < fields.size(); ++field) {
    if (!one_grid) {
      figure.panels.push_back(error_panel(comparison, field, "cells along x", [](const study::Trial& trial) {
        return static_cast<double>(trial.resolution.cells);
      }));
    }
    figure.panels.push_back(error_panel(comparison, field, "work: implicit solves times cells",
                                        [](const study::Trial& trial) { return trial.work(); }));
    figure.panels.push_back(error_panel(comparison, field, "seconds",
                                        [](const study::Trial& trial) { return trial.run.seconds; }));
  }
  std::erase_if(figure.panels, [](const plot::Panel& panel) {
    return std::all_of(panel.series.begin(), panel.series.end(),
                       [](const plot::Series& series) { return series.x.empty(); });
  });
  return figure;
}

plot::Figure profiles_figure(const CaseComparison& comparison) {
  const std::vector<std::string> fields = compared_fields(comparison);
  const std::size_t last = comparison.contenders.front().trials.size() - 1;
  std::vector<plot::Series> series;
  std::string title;
  for (std::size_t index = 0; index < comparison.contenders.size(); ++index) {
    const study::Contender& contender = comparison.contenders[index];
    if (contender.trials.size() <= last || contender.trials[last].run.failure) continue;
    const study::Trial& trial = contender.trials[last];
    const study::Profile& profile = trial.profile;
    if (series.empty()) {
      const bool scalar = trial.lambda.has_value();
      series.push_back(
          {scalar ? "exact" : "reference", profile.x, profile.reference, plot::Series::Style::reference});
      title =
          fmt::format("{} on {} cells{}{}", case_name(comparison.problem), trial.resolution.cells,
                      scalar ? "" : " along x, middle row", trial.resolution.solves ? ", at equal work" : "");
    }
    series.push_back({fmt::format("{}{}: {} solves, {} error {:.3g}", comparison.schemes[index].name,
                                  mode_phrase(comparison.schemes[index].mode), trial.run.implicit_solves,
                                  norm_title(comparison.norm), trial.error(0, comparison.norm).value_or(0)),
                      profile.x, profile.values});
  }
  if (series.empty()) return {.why_empty = "none of the finest runs finished"};
  return plot::Figure{{profile_panel(title, fields.front(), std::move(series))}};
}

bool is_of_ode(const CaseComparison& comparison) {
  return std::holds_alternative<const OdeCase*>(comparison.problem);
}

}  // namespace
}  // namespace reporting

std::string render_text(const CaseComparison& comparison, std::size_t width) {
  using namespace reporting;
  return (is_of_ode(comparison) ? ode_text(comparison, width) : comparison_text(comparison, width)) +
         files_text(comparison.files);
}

std::string render_json(const CaseComparison& comparison) {
  using namespace reporting;
  Json json = is_of_ode(comparison) ? ode_json(comparison) : comparison_json(comparison);
  json["files"] = comparison.files;
  return detail::json_text(json) + "\n";
}

std::string render_csv(const CaseComparison& comparison) {
  using namespace reporting;
  return is_of_ode(comparison) ? ode_csv(comparison) : comparison_csv(comparison);
}

plot::Figure error_figure(const CaseComparison& comparison) {
  using namespace reporting;
  plot::Figure figure = is_of_ode(comparison) ? ode_figure(comparison) : convergence_figure(comparison);
  if (figure.panels.empty()) figure.why_empty = "no run finished with a positive error";
  return figure;
}

plot::Figure solution_figure(const CaseComparison& comparison) {
  if (reporting::is_of_ode(comparison)) return {.why_empty = "an ODE case has no profiles"};
  return reporting::profiles_figure(comparison);
}

}  // namespace tabopt
