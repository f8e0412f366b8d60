// The reports of `rank` and `tune`.

#include <algorithm>
#include <string>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <tabopt/optimizer/tune.hpp>
#include <tabopt/tableau/detail/json_values.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt {
namespace {

using StudyJson = nlohmann::ordered_json;

constexpr std::size_t study_report_width = 100;

std::string study_paragraph(const std::string& text) {
  return wrap_text(printable(text), "", study_report_width) + "\n";
}

std::string counted(std::uint64_t count, const char* one, const char* several) {
  return fmt::format("{} {}", count, count == 1 ? one : several);
}

const char* unit_of_work(bool work_is_solves) {
  return work_is_solves ? "solves" : "evaluations";
}

std::string equation_in_words(const std::string& name) {
  return name.empty() ? "this equation" : name;
}

std::string work_in_words(double work) {
  return fmt::format("{:.{}f}", work, work < 100 ? 1 : 0);
}

std::string shape_in_words(const Scheme& scheme, bool work_is_solves) {
  std::string text = fmt::format("{} with {} {} a step", counted(scheme.stages(), "stage", "stages"),
                                 work_per_step(rounded_tableaux(scheme)), unit_of_work(work_is_solves));
  if (scheme.claims.order) text += fmt::format(", and order {}", *scheme.claims.order);
  if (scheme.claims.embedded_order)
    text += fmt::format(" with embedded weights of order {}", *scheme.claims.embedded_order);
  if (scheme.claims.stability != Stability::none) {
    text += fmt::format(". {} {}-stable", scheme.is_pair() ? "Its implicit part is" : "It is",
                        scheme.claims.stability == Stability::l_stable ? "L" : "A");
  }
  return text;
}

/// A single run is not the worst of any.
void drop_worst_columns(std::vector<std::vector<std::string>>& rows) {
  for (std::size_t column = rows.front().size(); column-- > 0;) {
    if (!rows.front()[column].starts_with("worst")) continue;
    for (std::vector<std::string>& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  }
}

/// What follows the stated gain.
std::string spread_in_words(const TuneSummary& summary) {
  const MeasuredGain& held_out = summary.gains.front();
  if (summary.gain < held_out.gain) return " That is the gain on the whole path from the single start.";
  if (summary.held_out_runs == 1) return "";
  return fmt::format(" {} the gain is {:.2f}.",
                     summary.held_out_are_stretches ? "On the worst held-out stretch" : "In the worst run",
                     held_out.worst_gain);
}

std::string gains_table(const TuneSummary& summary) {
  const std::string unit = unit_of_work(summary.work_is_solves);
  std::vector<std::vector<std::string>> rows = {
      {"error", "rival", "its " + unit, "tuned", "gain", "worst gain", "error ratio", "worst ratio"}};
  const auto add = [&](const MeasuredGain& gain, const std::string& rival) {
    rows.push_back({fmt::format("{:g}", gain.error), printable(rival), work_in_words(gain.rival_work),
                    work_in_words(gain.work), fmt::format("{:.2f}", gain.gain),
                    fmt::format("{:.2f}", gain.worst_gain), fmt::format("{:.3g}", gain.error_gain),
                    fmt::format("{:.3g}", gain.worst_error_gain)});
  };
  for (const MeasuredGain& gain : summary.gains) add(gain, gain.rival);
  if (summary.over_replaced) add(*summary.over_replaced, "yours");
  if (summary.held_out_runs == 1) drop_worst_columns(rows);
  return layout_table(rows, "  ", study_report_width);
}

std::string basis_in_words(const TuneSummary& summary) {
  const std::string runs =
      summary.held_out_are_stretches
          ? counted(summary.held_out_runs, "stretch", "stretches") + " of the path from the single start"
          : counted(summary.held_out_runs, "start", "starts");
  return fmt::format(
      "These are {} {}, which neither trained nor chose the scheme. The rival is the best "
      "published scheme on those runs. The gain is its {} over the tuned scheme's, and the error ratio is "
      "its error over the tuned scheme's at equal {}.{}",
      summary.held_out_runs == 1 ? "the figures of" : "geometric means over", runs,
      unit_of_work(summary.work_is_solves), unit_of_work(summary.work_is_solves),
      summary.held_out_are_stretches ? " Work and errors are scaled to the whole path." : "");
}

template <class Value>
StudyJson json_or_null(const std::optional<Value>& value) {
  return value ? StudyJson(*value) : StudyJson();
}

StudyJson json_of_ranked(const std::vector<RankedScheme>& schemes) {
  StudyJson list = StudyJson::array();
  for (const RankedScheme& scheme : schemes) {
    StudyJson curve = StudyJson::array();
    for (const WorkPoint& point : scheme.curve)
      curve.push_back({{"work", point.work}, {"error", point.error}, {"worst_error", point.worst_error}});
    list.push_back({{"name", scheme.name},
                    {"order", scheme.order},
                    {"work_per_step", scheme.work_per_step},
                    {"work", json_or_null(scheme.work)},
                    {"worst_work", json_or_null(scheme.worst_work)},
                    {"limited_by_stability", scheme.limited_by_stability},
                    {"failure", scheme.failure},
                    {"curve", curve}});
  }
  return list;
}

StudyJson json_of_gain(const MeasuredGain& gain) {
  return {{"error", gain.error},
          {"rival", gain.rival},
          {"work", gain.work},
          {"rival_work", gain.rival_work},
          {"gain", gain.gain},
          {"worst_gain", gain.worst_gain},
          {"best_gain", gain.best_gain},
          {"error_gain", gain.error_gain},
          {"worst_error_gain", gain.worst_error_gain}};
}

/// The library writes null for a number that is not finite.
std::string study_json_text(const StudyJson& json) {
  return detail::json_text(json) + "\n";
}

}  // namespace

std::string render_text(const RankSummary& summary) {
  const std::string equation = equation_in_words(summary.equation);
  const std::string unit = unit_of_work(summary.work_is_solves);
  const double least = summary.schemes.empty() ? 0 : summary.schemes.front().work.value_or(0);
  std::string text = study_paragraph(
      least == 0 ? fmt::format("No scheme was seen to reach an error of {:g} on {}.", summary.error, equation)
                 : fmt::format("On {}, an error of {:g} takes the fewest {} with {}.", equation,
                               summary.error, unit, summary.schemes.front().name));
  std::vector<std::vector<std::string>> rows = {
      {"scheme", "order", "steps", unit, "worst run", "over the best", "step set by"}};
  std::vector<std::vector<std::string>> others;
  for (const RankedScheme& scheme : summary.schemes) {
    if (!scheme.work) {
      others.push_back({printable(scheme.name), printable(scheme.failure)});
      continue;
    }
    rows.push_back({printable(scheme.name), std::to_string(scheme.order),
                    work_in_words(*scheme.work / scheme.work_per_step), work_in_words(*scheme.work),
                    work_in_words(scheme.worst_work.value_or(*scheme.work)),
                    fmt::format("{:.2f}", *scheme.work / least),
                    scheme.limited_by_stability ? "stability" : "error"});
  }
  if (summary.starts == 1) drop_worst_columns(rows);
  if (least > 0) {
    text += "\n" + layout_table(rows, "  ", study_report_width);
    if (!others.empty())
      text +=
          "\nThe others were not followed to the end:\n\n" + layout_table(others, "  ", study_report_width);
  }
  const std::string means =
      summary.starts > 1    ? fmt::format("The figures are geometric means over {} starts. ", summary.starts)
      : summary.starts == 1 ? "The figures are of one start. "
                            : "";
  return text + "\n" +
         study_paragraph(fmt::format("{}It took {} and {:.1f} s.", means,
                                     counted(summary.runs, "run", "runs"), summary.seconds));
}

std::string render_json(const RankSummary& summary) {
  return study_json_text({{"equation", summary.equation},
                          {"error", summary.error},
                          {"work_is_solves", summary.work_is_solves},
                          {"starts", summary.starts},
                          {"schemes", json_of_ranked(summary.schemes)},
                          {"runs", summary.runs},
                          {"seconds", summary.seconds},
                          {"stopped", name_of(summary.stopped)},
                          {"warnings", summary.warnings}});
}

std::string render_text(const TuneSummary& summary) {
  const std::string equation = equation_in_words(summary.equation);
  std::string verdict;
  if (!summary.scheme) {
    verdict = fmt::format("There is no scheme for {}. {}", equation, summary.advice);
  } else if (summary.keeps_replaced) {
    verdict = fmt::format(
        "{} Keep the scheme that you have, which beats {}, the best published one for {} at an error of "
        "{:g}.",
        summary.advice, summary.rival, equation, summary.error);
  } else if (!summary.tuned) {
    verdict = fmt::format("{} The result is {}, the best published scheme for {} at an error of {:g}.",
                          summary.advice, summary.rival, equation, summary.error);
  } else if (summary.gains.empty()) {
    verdict = fmt::format("A scheme was tuned to {}, but its gain was not measured.", equation);
  } else {
    verdict = fmt::format(
        "On {}, the tuned scheme reaches an error of {:g} with {:.2f} times fewer {} than {}, the best "
        "published one.{}",
        equation, summary.error, summary.gain, unit_of_work(summary.work_is_solves), summary.rival,
        spread_in_words(summary));
  }
  if (summary.scheme)
    verdict += fmt::format(" It has {}.", shape_in_words(*summary.scheme, summary.work_is_solves));
  std::string text = study_paragraph(verdict);
  if (!summary.gains.empty())
    text += "\n" + gains_table(summary) + "\n" + study_paragraph(basis_in_words(summary));
  const std::string training =
      summary.rounds == 0
          ? ""
          : fmt::format("Training made {} on {}. ", counted(summary.rounds, "round", "rounds"),
                        counted(summary.training_starts, "start", "starts"));
  return text + "\n" +
         study_paragraph(fmt::format("{}In all it took {:.1f} s and {}, of which {} failed.", training,
                                     summary.seconds, counted(summary.runs, "run", "runs"),
                                     summary.failed_runs));
}

std::string render_json(const TuneSummary& summary) {
  StudyJson gains = StudyJson::array();
  for (const MeasuredGain& gain : summary.gains) gains.push_back(json_of_gain(gain));
  return study_json_text(
      {{"equation", summary.equation},
       {"error", summary.error},
       {"work_is_solves", summary.work_is_solves},
       {"scheme", summary.scheme ? StudyJson::parse(scheme_to_json(*summary.scheme)) : StudyJson()},
       {"tuned", summary.tuned},
       {"keeps_replaced", summary.keeps_replaced},
       {"rival", summary.rival},
       {"gain", summary.tuned && summary.gains.empty() ? StudyJson() : StudyJson(summary.gain)},
       {"gains", gains},
       {"over_replaced", summary.over_replaced ? json_of_gain(*summary.over_replaced) : StudyJson()},
       {"curves", json_of_ranked(summary.curves)},
       {"training_starts", summary.training_starts},
       {"held_out_runs", summary.held_out_runs},
       {"held_out_are_stretches", summary.held_out_are_stretches},
       {"runs", summary.runs},
       {"failed_runs", summary.failed_runs},
       {"rounds", summary.rounds},
       {"seconds", summary.seconds},
       {"stopped", name_of(summary.stopped)},
       {"advice", summary.advice},
       {"warnings", summary.warnings},
       {"notes", summary.notes}});
}

}  // namespace tabopt
