#include <fmt/format.h>

#include <tabopt/optimizer/best_blend.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

struct Arguments {
  std::string scheme;
  BlendOptions options;
  ResultOutput output;
};

ExitStatus run(const Arguments& arguments) {
  const Scheme scheme = read_scheme(arguments.scheme);
  arguments.output.check();
  const BlendSummary summary = best_blend(scheme, arguments.options);
  if (!summary.scheme) {
    return arguments.output.fail({{"objective", nullptr}},
                                 fmt::format("no blend found for {}: {}", scheme.name, summary.explanation));
  }
  if (summary.scheme->theta.back().to_double() < 1e-6)
    warn("the last weight is 0, so the blend is only IMEX Euler");
  return arguments.output.deliver(
      *summary.scheme, {{"objective", summary.objective}},
      {{"objective", fmt::format("{:.9g} ({})", summary.objective, name_of(arguments.options.objective))}});
}

}  // namespace

std::unique_ptr<Command> blend_command() {
  auto command = std::make_unique<Command>("blend", "Find the best certified TVD blend of a given pair");
  auto arguments = std::make_shared<Arguments>();
  BlendOptions& options = arguments->options;
  command->describe(
      "Keeps the tableaux as they are and chooses theta and lambda, or explains why it found none.");
  command->option("SCHEME", arguments->scheme, "SCHEME", "A file, - for standard input, or a built-in name");
  command->choice<Objective>(
      "--objective", options.objective,
      {{"weight", Objective::weight}, {"cfl", Objective::cfl}, {"sum", Objective::sum}},
      "Maximise the last theta and then lambda, lambda and then the last theta, or lambda + sum of theta");
  command->option("--min-lambda", options.min_lambda, "X", "Floor on lambda");
  command->option("--min-weight", options.min_weight, "X",
                  "Floor on the last theta (default: 0.001 for weight, else 0.1)");
  command->option("--restarts", options.restarts, "N", "Random starts");
  arguments->output.add_options(*command);
  command->example("tabopt blend ars222");
  command->example("tabopt blend mine.txt --objective cfl --min-weight 0.2 -o blended.json");
  on_design_run(*command, [arguments] { return run(*arguments); });
  return command;
}

}  // namespace tabopt::cli
