#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/optimizer/polish.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/console.hpp"
#include "support/interrupt.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

struct PolishArguments {
  std::string scheme;
  PolishOptions options;
  std::optional<double> time_limit;
  ResultOutput output;
};

PolishSummary polish_with_progress(const Scheme& scheme, PolishOptions options) {
  ProgressLine line;
  options.on_progress = [&](int finished, int tries) {
    line.show(fmt::format("{:.1f} s, try {} of {}", options.deadline.seconds_spent(), finished + 1, tries));
    return true;
  };
  return polish(scheme, options);
}

ExitStatus run_polish(PolishArguments& arguments) {
  const Deadline limit(arguments.time_limit);
  const Scheme scheme = read_scheme(arguments.scheme);
  arguments.options.deadline = limit.or_sooner(Deadline({}, catch_interrupts()));
  const PolishSummary summary = polish_with_progress(scheme, arguments.options);
  ResultOutput::Result result{.json = {{"cut_short", summary.cut_short}},
                              .notes = map_entries(summary.notes, with_option_names)};
  result.add_warnings(summary.warnings);
  if (!summary.scheme)
    return arguments.output.fail(std::move(result.json),
                                 fmt::format("cannot polish {}: {}", scheme.name, summary.explanation));
  const int order = summary.scheme->claims.order.value_or(0);
  result.json.update({{"distance", summary.distance},
                      {"largest_move", summary.largest_move},
                      {"moved_most", summary.moved_most},
                      {"order", order},
                      {"digits", arguments.options.digits},
                      {"restored", summary.restored}});
  result.facts = {{"moved", summary.moved_most.empty()
                                ? "not at all: the claims already hold"
                                : fmt::format("{:.2e} in all; most in {}, by {:.2e}", summary.distance,
                                              summary.moved_most, summary.largest_move)},
                  {"holds", fmt::format("order {} to {} digits, and every other claim", order,
                                        arguments.options.digits)}};
  if (!summary.restored.empty())
    result.facts.push_back({"restored", fmt::format("{}", fmt::join(summary.restored, ", "))});
  return arguments.output.deliver(*summary.scheme, std::move(result));
}

}  // namespace

std::unique_ptr<Command> polish_command() {
  auto command =
      std::make_unique<Command>("polish", "Move a nearly right scheme to the nearest one whose claims hold");
  auto arguments = std::make_shared<PolishArguments>();
  PolishOptions& options = arguments->options;
  command->describe(
      "Repairs rounding: too few digits, or an inequality missed narrowly. Zeros, stiff accuracy, equal "
      "diagonals, b~ = b and c~ = c are kept. So are equal entries, simple fractions, further orders, "
      "stability "
      "limits and a 2N form, where the claims allow.");
  add_scheme_argument(*command, arguments->scheme);
  command->option("--digits", options.digits, "N",
                  "Digits to which the equations will hold, from 6 to 1000; inequalities will hold exactly");
  add_order_option(*command, options.order,
                   "The order to restore (default: the claimed one, or else the apparent one)");
  command->option("--max-move", options.max_move, "X", "Refuse to change a number by more than this");
  add_time_limit_option(*command, arguments->time_limit);
  arguments->output.add_options(*command);
  command->example("tabopt polish tvd3-4 -o repaired.json");
  command->example("tabopt polish copied.txt --order 3 --digits 60 -o exact.json");
  on_design_run(*command, [arguments] { return run_polish(*arguments); });
  return command;
}

}  // namespace tabopt::cli
