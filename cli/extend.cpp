#include <algorithm>

#include <fmt/format.h>

#include <tabopt/optimizer/extend.hpp>
#include <tabopt/verify/render.hpp>
#include <tabopt/verify/verify.hpp>

#include "commands.hpp"
#include "design/effort.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

struct ExtendArguments {
  std::string scheme;
  ExtendOptions options;
  ResultOutput output;
};

ExitStatus run_extend(ExtendArguments& arguments) {
  const Scheme scheme = read_scheme(arguments.scheme);
  SearchRun running(arguments.options.search, 0);
  // The result is analysed as the given scheme is, so the time that this takes is kept back for it.
  Deadline& deadline = arguments.options.search.deadline;
  deadline = arguments.options.search.started().deadline;
  const Report before = verify(scheme);
  deadline = deadline.reserving(std::min(deadline.seconds_spent(), deadline.seconds_left() / 2));
  const ExtendSummary summary = extend(scheme, arguments.options);
  running.end_progress();
  ResultOutput::Result result{.json = Json::object()};
  result.add_warnings(summary.warnings);
  if (!summary.scheme)
    return arguments.output.fail(std::move(result.json),
                                 fmt::format("cannot extend {}: {}", scheme.name, summary.explanation));

  for (const PropertyPair& x : side_by_side(before, verify(*summary.scheme))) {
    if (x.first != x.second) result.facts.push_back({x.name, x.second});
  }
  result.add_polishing(summary.largest_move);
  result.notes = summary.notes;
  return arguments.output.deliver(*summary.scheme, std::move(result));
}

}  // namespace

std::unique_ptr<Command> extend_command() {
  auto command = std::make_unique<Command>("extend", "Add embedded weights or dense output to a scheme");
  auto arguments = std::make_shared<ExtendArguments>();
  ExtendOptions& options = arguments->options;
  command->describe(
      "Keeps the tableaux, and finds the embedded weights that estimate their error best, or the dense "
      "output with the least error. Both are certified. They replace any that the scheme has, and at the "
      "same order they are at least as good.");
  add_scheme_argument(*command, arguments->scheme);
  command->option("--embedded-order", options.embedded_order, "N", "Add embedded weights of this order");
  command->option("--dense-order", options.dense_order, "N", "Add dense output of this order");
  command->flag("--ssp-outputs", options.ssp_outputs, "Give them the method's SSP coefficient");
  add_effort_options(*command, options.search, ExtendOptions::default_restarts);
  arguments->output.add_options(*command);
  command->example("tabopt extend ars343 --embedded-order 2 --dense-order 2 -o adaptive.json");
  on_design_run(*command, [arguments] { return run_extend(*arguments); });
  return command;
}

}  // namespace tabopt::cli
