#include "design/search_report.hpp"

#include <fmt/format.h>

#include <tabopt/optimizer/reports.hpp>

#include "design/problem_options.hpp"

namespace tabopt::cli {
namespace {

std::string restarts_text(const SearchSummary& summary) {
  if (summary.step && summary.step->direct)
    return fmt::format("none: built from the optimal stability polynomial in {:.2f} s", summary.seconds);
  std::string text =
      fmt::format("{} in {:.2f} s: {} feasible, ", summary.restarts, summary.seconds, summary.feasible);
  text += summary.hits > 0 ? fmt::format("{} reached the best value", summary.hits)
                           : "none as good as the climb from a given or a smaller scheme";
  if (summary.resumed > 0) text += fmt::format("; {} came from the checkpoint", summary.resumed);
  if (summary.stopped == StopReason::restarts) return text;
  return fmt::format("{}; stopped by the {}", text,
                     summary.stopped == StopReason::time_limit ? "time limit" : name_of(summary.stopped));
}

void add_step(const StepReport& step, double objective, ResultOutput::Result& result) {
  result.json["step"] = Json::parse(render_json(step));
  ResultOutput::Facts facts;
  if (step.bound > 0) {
    facts.push_back({"bound", fmt::format("{:.9g} for any polynomial that is stable at all shorter steps "
                                          "too, by duality in floating point; this is {:.2g}% short",
                                          step.bound, 100 * (1 - objective / step.bound))});
  }
  facts.push_back({"per evaluation", fmt::format("{:.6g} with {}", step.per_evaluation, step.evaluations)});
  if (!step.catalogue_best.empty()) {
    facts.back().back() += fmt::format("; the catalogue's best is {}, with {:.6g}", step.catalogue_best,
                                       step.catalogue_per_evaluation);
  }
  facts.push_back({"abscissae", fmt::format("from {:.4g} to {:.4g}", step.min_abscissa, step.max_abscissa)});
  if (step.internal_amplification) {
    facts.push_back(
        {"round-off", fmt::format("an error in one stage grows at most {:.3g} times within a step",
                                  *step.internal_amplification)});
  }
  result.facts.insert(result.facts.begin() + 1, facts.begin(), facts.end());
}

}  // namespace

ResultOutput::Result result_of(const SearchSummary& summary, Objective objective) {
  ResultOutput::Result result{
      .json = {{"objective", summary.scheme ? Json(summary.objective) : Json()},
               {"restarts", summary.restarts},
               {"feasible", summary.feasible},
               {"hits", summary.hits},
               {"seconds", summary.seconds},
               {"stopped", name_of(summary.stopped)},
               {"resumed", summary.resumed}},
      .facts = {{"objective", fmt::format("{:.9g} ({})", summary.objective, name_of(objective))},
                {"restarts", restarts_text(summary)},
                {"certified", "on the digits written: inequalities exactly, order conditions to 1e-30"}},
      .notes = map_entries(summary.notes, with_option_names)};
  if (summary.scheme && summary.step) add_step(*summary.step, summary.objective, result);
  result.add_warnings(summary.warnings);
  return result;
}

}  // namespace tabopt::cli
