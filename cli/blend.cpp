#include <fmt/format.h>

#include <tabopt/optimizer/best_blend.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

struct BlendArguments {
  std::string scheme;
  BlendOptions options;
  SearchOptions effort;
  ResultOutput output;
};

ExitStatus run_blend(BlendArguments& arguments) {
  const Scheme scheme = read_scheme(arguments.scheme);
  SearchRun running(arguments.effort, 0);
  const BlendSummary summary = best_blend(scheme, arguments.options, arguments.effort);
  running.end_progress();
  ResultOutput::Result result{.json = {{"objective", summary.scheme ? Json(summary.objective) : Json()},
                                       {"stopped", name_of(summary.stopped)}},
                              .facts = {{"objective", fmt::format("{:.9g} ({})", summary.objective,
                                                                  name_of(arguments.options.objective))}}};
  result.add_warnings(summary.warnings);
  if (summary.scheme) return arguments.output.deliver(*summary.scheme, std::move(result));
  return arguments.output.fail(std::move(result.json),
                               fmt::format("no blend found for {}: {}", scheme.name, summary.explanation));
}

}  // namespace

std::unique_ptr<Command> blend_command() {
  auto command = std::make_unique<Command>("blend", "Find the best certified TVD blend of a given pair");
  auto arguments = std::make_shared<BlendArguments>();
  BlendOptions& options = arguments->options;
  command->describe(
      "Keeps the tableaux as they are and chooses theta and lambda, or explains why it found none.");
  add_scheme_argument(*command, arguments->scheme);
  command->choice<Objective>(
      "--objective", options.objective,
      {{"weight", Objective::weight}, {"cfl", Objective::cfl}, {"sum", Objective::sum}},
      "Maximise the last theta and then lambda, lambda and then the last theta, or lambda + sum of theta");
  command->option("--min-lambda", options.min_lambda, "X", "Floor on lambda");
  command->option("--min-weight", options.min_weight, "X",
                  "Floor on the last theta (default: 0.001 for weight, else 0.1)");
  command->group("Effort");
  command->option("--restarts", options.restarts, "N", "Random starts");
  add_seed_option(*command, arguments->effort.seed);
  add_threads_option(*command, arguments->effort.threads);
  add_time_limit_option(*command, arguments->effort.time_limit);
  arguments->output.add_options(*command);
  command->example("tabopt blend ars222");
  command->example("tabopt blend mine.txt --objective cfl --min-weight 0.2 -o blended.json");
  on_design_run(*command, [arguments] { return run_blend(*arguments); });
  return command;
}

}  // namespace tabopt::cli
