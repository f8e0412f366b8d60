#include "design/search_report.hpp"

#include <fmt/format.h>

#include "design/problem_options.hpp"

namespace tabopt::cli {
namespace {

std::string restarts_text(const SearchSummary& summary) {
  std::string text =
      fmt::format("{} in {:.2f} s: {} feasible, ", summary.restarts, summary.seconds, summary.feasible);
  text += summary.hits > 0 ? fmt::format("{} reached the best value", summary.hits)
                           : "none as good as the climb from a given or a smaller scheme";
  if (summary.resumed > 0) text += fmt::format("; {} came from the checkpoint", summary.resumed);
  if (summary.stopped == StopReason::restarts) return text;
  return fmt::format("{}; stopped by the {}", text,
                     summary.stopped == StopReason::time_limit ? "time limit" : name_of(summary.stopped));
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
  result.add_warnings(summary.warnings);
  return result;
}

}  // namespace tabopt::cli
