#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/improve.hpp>
#include <tabopt/solver/ode_yardstick.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/verify/render.hpp>
#include <tabopt/verify/verify.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "design/search_report.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

using Result = ResultOutput::Result;

struct ImproveArguments {
  std::string scheme;
  ImproveOptions options;
  Problem training;
  std::vector<std::string> release;
  ResultOutput output;
};

void add_properties(const Scheme& given, const Scheme& improved, Result& result) {
  ResultOutput::Facts table = {{"property", "given", "improved"}};
  Json& properties = result.json["properties"] = Json::object();
  for (const PropertyPair& x : side_by_side(verify(given), verify(improved))) {
    properties[x.name] = {{"given", x.first}, {"improved", x.second}};
    if (x.first != "no" || x.second != "no") table.push_back({x.name, x.first, x.second});
  }
  result.tables.push_back(std::move(table));
}

/// Adds the errors of both schemes to the result, under this key of its JSON.
void add_errors(const JudgedPair& pair, const char* key, Result& result) {
  const auto& [yardstick, before, after, won] = pair;
  ResultOutput::Facts table = {{fmt::format("error on {}", pair.heading()), "given", "improved", "gain"}};
  Json cases = Json::array();
  for (std::size_t i = 0; i < before.size(); ++i) {
    table.push_back({before[i].label(), fmt::format("{:.2e}", before[i].mean_error()),
                     fmt::format("{:.2e}", after[i].mean_error()), fmt::format("{:.2f}", won.cases[i])});
    cases.push_back({{"problem", before[i].problem},
                     {"epsilon", json_number(before[i].epsilon)},
                     {"given", json_number(before[i].mean_error())},
                     {"improved", json_number(after[i].mean_error())},
                     {"gain", won.cases[i]}});
  }
  result.tables.push_back(std::move(table));
  result.facts.push_back({fmt::format("error ratio on {}", pair.heading()),
                          fmt::format("{:.2f} in the geometric mean; at worst {:.2f} ({})", won.mean,
                                      won.cases[won.worst], before[won.worst].label())});
  result.json[key] = {{"gain", won.mean}, {"worst", won.cases[won.worst]}, {"cases", cases}};
}

ExitStatus print(const ResultOutput& output, const Scheme& scheme, const ImproveSummary& summary,
                 const Deadline& deadline) {
  Result result = result_of(summary, summary.minimised);
  result.json["objective_gain"] = summary.gain;
  result.json["order_rose"] = summary.order_rose;
  result.json["kept"] = summary.kept;
  result.add_polishing(summary.largest_move);
  if (!summary.scheme || !summary.original) {
    Json& binding = result.json["binding"] = Json::array();
    for (const Binding& x : summary.binding) binding.push_back({{"name", x.name}, {"gain", x.gain}});
    result.json["undecided"] = summary.undecided;
    return output.fail(std::move(result.json),
                       fmt::format("no gain over {} was found: {}", scheme.name, summary.advice));
  }
  const Scheme& given = *summary.original;
  result.facts.front().back() +=
      summary.order_rose ? ", since the order rose" : fmt::format(", {:.3g} times lower", summary.gain);
  result.facts.push_back({"kept", fmt::format("{}", fmt::join(summary.kept, ", "))});
  add_properties(given, *summary.scheme, result);
  const Judgement judgement = judge_improvement(given, *summary.scheme, deadline);
  if (judgement.other_kinds) add_errors(*judgement.other_kinds, "other_kinds", result);
  if (judgement.judged) add_errors(*judgement.judged, "judged", result);
  result.add_warnings(judgement.warnings);
  std::ranges::copy(judgement.notes, std::back_inserter(result.notes));
  return output.deliver(*summary.scheme, std::move(result));
}

ExitStatus run_improve(ImproveArguments& arguments) {
  const Scheme scheme = read_scheme(arguments.scheme);
  ImproveOptions& options = arguments.options;
  for (const std::string& list : arguments.release) {
    for (const std::string_view name : split(list, ',')) options.release.emplace_back(trimmed(name));
  }
  options.min_epsilon = arguments.training.min_epsilon;
  options.max_epsilon = arguments.training.max_epsilon;
  options.training_seed = arguments.training.training_seed;
  options.search.start_argument = arguments.scheme;
  SearchRun running(options.search, static_cast<int>(scheme.stages()) + options.add_stages);
  const Deadline deadline = options.search.started().deadline;
  options.search.deadline = before_judging(deadline);
  const ImproveSummary summary = improve(scheme, options);
  running.end_progress();
  return running.speaks() ? print(arguments.output, scheme, summary, deadline) : ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> improve_command() {
  auto command = std::make_unique<Command>("improve", "Find a scheme like a given one, with less error");
  auto arguments = std::make_shared<ImproveArguments>();
  ImproveOptions& options = arguments->options;
  command->describe(
      "Keeps the stages, order, structure, stability and embedded method, and lowers the error on seeded "
      "stiff "
      "problems, or the error norm of an explicit method. Prints both schemes' properties, and their errors "
      "on "
      "problems that the search never saw. The exit status is 1 where there is no gain.");
  add_scheme_argument(*command, arguments->scheme);
  command->option(
      "--release", arguments->release, "PROPERTY",
      fmt::format(
          "Let these properties get worse: {}",
          fmt::join(map_entries(kept_properties(), [](const KeptProperty& x) { return x.name; }), ", ")));
  command->option("--add-stages", options.add_stages, "N", "Allow this many more stages");
  add_training_options(*command, arguments->training);
  add_effort_options(*command, options.search, ImproveOptions::default_restarts);
  add_long_run_options(*command, options.search);
  arguments->output.add_options(*command);
  command->example("tabopt improve ars443 -o better.json");
  command->example("tabopt improve my-pair.py --release wave-limit --min-epsilon 1e-4 -o better.json");
  on_design_run(*command, [arguments] { return run_improve(*arguments); });
  return command;
}

}  // namespace tabopt::cli
