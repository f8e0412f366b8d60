#include "compare/study.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "support/console.hpp"
#include "support/json_output.hpp"

namespace tabopt::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

struct NormEntry {
  const char* key;
  const char* title;
  double ErrorNorms::*member;
};

/// In the order of Norm.
constexpr std::array<NormEntry, 3> norms = {
    {{"l1", "L1", &ErrorNorms::l1}, {"l2", "L2", &ErrorNorms::l2}, {"linf", "max", &ErrorNorms::linf}}};

const NormEntry& chosen_norm(const Study& study) {
  return norms.at(static_cast<std::size_t>(study.norm));
}

std::optional<double> error_of(const Trial& trial, std::size_t field, const NormEntry& norm) {
  if (trial.errors.empty()) return std::nullopt;
  return trial.errors[field].*norm.member;
}

/// Between grid `k` and the one before it.
std::optional<double> order_of(const Contender& contender, std::size_t k, std::size_t field,
                               const NormEntry& norm) {
  if (k == 0) return std::nullopt;
  const Trial& coarse = contender.trials[k - 1];
  const Trial& fine = contender.trials[k];
  return observed_order(error_of(coarse, field, norm).value_or(0), error_of(fine, field, norm).value_or(0),
                        static_cast<double>(fine.cells) / static_cast<double>(coarse.cells));
}

std::string shown(const char* format, std::optional<double> value, const char* missing = "-") {
  return value ? fmt::format(fmt::runtime(format), *value) : missing;
}

/// The errors of the first field at the greatest work that every scheme without a breakdown has reached.
struct Ranking {
  double work = std::numeric_limits<double>::infinity();
  std::vector<std::pair<double, std::string>> errors;  ///< The least first.
};

/// Interpolates between two grids on logarithmic axes, and never extrapolates.
std::optional<double> error_at(const Contender& contender, double work, const NormEntry& norm) {
  const Trial* coarse = nullptr;
  for (const Trial& fine : contender.trials) {
    const double error = fine.errors.front().*norm.member;
    if (fine.work() == work) return error;
    if (fine.work() > work) {
      if (coarse == nullptr) return std::nullopt;
      const auto slope =
          observed_order(coarse->errors.front().*norm.member, error, fine.work() / coarse->work());
      return slope ? std::optional(error * std::pow(fine.work() / work, *slope)) : std::nullopt;
    }
    coarse = &fine;
  }
  return std::nullopt;
}

std::optional<Ranking> rank_at_equal_work(const Study& study) {
  Ranking ranking;
  for (const Contender& contender : study.contenders) {
    if (contender.ok()) ranking.work = std::min(ranking.work, contender.trials.back().work());
  }
  for (const Contender& contender : study.contenders) {
    if (!contender.ok()) continue;
    const std::optional<double> error = error_at(contender, ranking.work, chosen_norm(study));
    if (!error || *error <= 0) return std::nullopt;
    ranking.errors.emplace_back(*error, contender.label);
  }
  if (ranking.errors.size() < 2) return std::nullopt;
  std::sort(ranking.errors.begin(), ranking.errors.end());
  return ranking;
}

std::string contender_text(const Study& study, const Contender& contender) {
  const NormEntry& norm = chosen_norm(study);
  const Trial& first = contender.trials.front();
  Rows rows = {{"cells"}};
  for (const std::string& field : study.fields)
    rows[0].insert(rows[0].end(), {fmt::format("{} error, {}", field, norm.title), "order"});
  if (first.overshoot) rows[0].emplace_back("overshoot");
  rows[0].insert(rows[0].end(), {"steps", "fallbacks", "work", "seconds"});
  for (std::size_t k = 0; k < contender.trials.size(); ++k) {
    const Trial& trial = contender.trials[k];
    std::vector<std::string>& row = rows.emplace_back(1, std::to_string(trial.cells));
    for (std::size_t field = 0; field < study.fields.size(); ++field) {
      row.push_back(shown("{:.4e}", error_of(trial, field, norm), "failed"));
      row.push_back(shown("{:.2f}", order_of(contender, k, field, norm)));
    }
    if (trial.overshoot) row.push_back(fmt::format("{:.2g}", *trial.overshoot));
    row.insert(row.end(), {std::to_string(trial.run.steps), std::to_string(trial.run.fallbacks()),
                           fmt::format("{:.2e}", trial.work()), fmt::format("{:.3g}", trial.run.seconds)});
  }
  return fmt::format("{}: {}{}\n{}\n", printable(contender.label), printable(contender.method),
                     shown(", lambda = {:.6g}", first.lambda, ""), format_table(rows, "  "));
}

Json trial_json(const Study& study, const Contender& contender, std::size_t k) {
  const Trial& trial = contender.trials[k];
  Json object = {{"cells", trial.cells},       {"steps", trial.run.steps},
                 {"levels", trial.run.levels}, {"implicit_solves", trial.run.implicit_solves},
                 {"work", trial.work()},       {"seconds", trial.run.seconds}};
  if (trial.run.failure) object["failure"] = *trial.run.failure;
  if (trial.lambda) object["lambda"] = *trial.lambda;
  if (trial.overshoot) object["overshoot"] = json_number(trial.overshoot);
  for (std::size_t field = 0; field < study.fields.size(); ++field) {
    for (const NormEntry& norm : norms) {
      object["errors"][study.fields[field]][norm.key] = json_number(error_of(trial, field, norm));
      object["orders"][study.fields[field]][norm.key] = json_number(order_of(contender, k, field, norm));
    }
  }
  return object;
}

/// Leaves out what logarithmic axes cannot show.
Panel error_panel(const Study& study, std::size_t field, const std::string& x_label,
                  double (*x_of)(const Trial&)) {
  const NormEntry& norm = chosen_norm(study);
  Panel panel{.title = study.case_name,
              .x_label = x_label,
              .y_label = fmt::format("{} error of {}", norm.title, study.fields[field]),
              .log_x = true,
              .log_y = true};
  for (const Contender& contender : study.contenders) {
    Series& series =
        panel.series.emplace_back(Series{contender.label, {}, {}, Series::Style::line_and_points});
    for (const Trial& trial : contender.trials) {
      const double error = error_of(trial, field, norm).value_or(0);
      if (!(error > 0 && error < 1e100 && x_of(trial) > 0)) continue;
      series.x.push_back(x_of(trial));
      series.y.push_back(error);
    }
  }
  return panel;
}

}  // namespace

bool Contender::ok() const {
  return std::none_of(trials.begin(), trials.end(),
                      [](const Trial& trial) { return trial.run.failure.has_value(); });
}

bool Study::ok() const {
  return std::all_of(contenders.begin(), contenders.end(),
                     [](const Contender& contender) { return contender.ok(); });
}

std::optional<double> observed_order(double coarse_error, double fine_error, double refinement) {
  if (!(coarse_error > 0 && fine_error > 0)) return std::nullopt;
  return std::log(coarse_error / fine_error) / std::log(refinement);
}

std::string study_text(const Study& study) {
  std::string text;
  for (const Contender& contender : study.contenders) text += contender_text(study, contender);
  const std::optional<Ranking> ranking = rank_at_equal_work(study);
  if (!ranking) {
    text += "Work is implicit solves times cells.\n";
    if (study.contenders.size() < 2) return text;
    return text +
           "There is no ranking: it needs two schemes that finish, and grids on which their work overlaps.\n";
  }
  Rows rows;
  for (const auto& [error, label] : ranking->errors) {
    const double ratio = error / ranking->errors.front().first;
    rows.push_back({label, fmt::format("{:.4e}", error),
                    rows.empty() ? "the least" : fmt::format("{:.3g} times as large", ratio)});
  }
  return text +
         fmt::format("{} error of {} at equal work ({:.2e} implicit solves times cells, interpolated):\n{}",
                     chosen_norm(study).title, study.fields.front(), ranking->work, format_table(rows, "  "));
}

std::string study_csv(const Study& study) {
  std::string text =
      "scheme,cells,field,l1,l1_order,l2,l2_order,linf,linf_order,lambda,overshoot,steps,fallbacks,"
      "implicit_solves,work,seconds,failure\n";
  const auto number = [](std::optional<double> value) { return shown("{}", value, ""); };
  for (const Contender& contender : study.contenders) {
    for (std::size_t field = 0; field < study.fields.size(); ++field) {
      for (std::size_t k = 0; k < contender.trials.size(); ++k) {
        const Trial& trial = contender.trials[k];
        std::vector<std::string> row = {contender.label, std::to_string(trial.cells), study.fields[field]};
        for (const NormEntry& norm : norms) {
          row.push_back(number(error_of(trial, field, norm)));
          row.push_back(number(order_of(contender, k, field, norm)));
        }
        row.insert(row.end(),
                   {number(trial.lambda), number(trial.overshoot), std::to_string(trial.run.steps),
                    std::to_string(trial.run.fallbacks()), std::to_string(trial.run.implicit_solves),
                    number(trial.work()), number(trial.run.seconds), trial.run.failure.value_or("")});
        text += csv_row(row);
      }
    }
  }
  return text;
}

void print_study_json(const Study& study, const std::vector<std::string>& files) {
  Json object = {{"ok", study.ok()}, {"case", study.case_name}, {"schemes", Json::array()}};
  for (const Contender& contender : study.contenders) {
    Json runs = Json::array();
    for (std::size_t k = 0; k < contender.trials.size(); ++k) runs.push_back(trial_json(study, contender, k));
    object["schemes"].push_back({{"scheme", contender.label}, {"method", contender.method}, {"runs", runs}});
  }
  object["equal_work"] = nullptr;
  if (const std::optional<Ranking> ranking = rank_at_equal_work(study)) {
    object["equal_work"] = {
        {"work", ranking->work}, {"field", study.fields.front()}, {"norm", chosen_norm(study).key}};
    for (const auto& [error, label] : ranking->errors)
      object["equal_work"]["ranking"].push_back({{"scheme", label}, {"error", json_number(error)}});
  }
  object["files"] = files;
  print_json(object);
}

std::optional<Figure> study_figure(const Study& study) {
  Figure figure{{}, 3};
  for (std::size_t field = 0; field < study.fields.size(); ++field) {
    figure.panels.push_back(error_panel(study, field, "cells along x",
                                        [](const Trial& trial) { return static_cast<double>(trial.cells); }));
    figure.panels.push_back(error_panel(study, field, "work: implicit solves times cells",
                                        [](const Trial& trial) { return trial.work(); }));
    figure.panels.push_back(
        error_panel(study, field, "seconds", [](const Trial& trial) { return trial.run.seconds; }));
  }
  std::erase_if(figure.panels, [](const Panel& panel) {
    return std::all_of(panel.series.begin(), panel.series.end(),
                       [](const Series& series) { return series.x.empty(); });
  });
  return figure.panels.empty() ? std::nullopt : std::optional(figure);
}

}  // namespace tabopt::cli
