#include <chrono>

#include <fmt/format.h>

#include <tabopt/optimizer/polish.hpp>

#include "commands.hpp"
#include "design/problem_options.hpp"
#include "design/result_output.hpp"
#include "support/console.hpp"
#include "support/interrupt.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

struct Arguments {
  std::string scheme;
  PolishOptions options;
  std::optional<double> time_limit;
  ResultOutput output;
};

PolishSummary polish_with_progress(const Scheme& scheme, const Arguments& arguments) {
  ProgressLine line;
  const std::function<bool()> interrupted = catch_interrupts();
  const auto began = std::chrono::steady_clock::now();
  PolishOptions options = arguments.options;
  options.on_progress = [&](int finished, int tries) {
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    line.show(fmt::format("{:.1f} s, try {} of {}", seconds, finished + 1, tries));
    return !interrupted() && !(arguments.time_limit && seconds >= *arguments.time_limit);
  };
  return polish(scheme, options);
}

ExitStatus run(const Arguments& arguments) {
  const Scheme scheme = read_scheme(arguments.scheme);
  const PolishSummary summary = polish_with_progress(scheme, arguments);
  if (!summary.scheme)
    return arguments.output.fail(Json::object(),
                                 fmt::format("cannot polish {}: {}", scheme.name, summary.explanation));
  const int order = summary.scheme->claims.order.value_or(0);
  const std::string moved = summary.moved_most.empty()
                                ? "not at all: the claims already hold"
                                : fmt::format("{:.2e} in all; most in {}, by {:.2e}", summary.distance,
                                              summary.moved_most, summary.largest_move);
  return arguments.output.deliver(
      *summary.scheme,
      {.json = {{"distance", summary.distance},
                {"largest_move", summary.largest_move},
                {"moved_most", summary.moved_most},
                {"order", order},
                {"digits", arguments.options.digits}},
       .facts = {
           {"moved", moved},
           {"holds",
            fmt::format("order {}{} to {} digits, and every other claim", order,
                        scheme.claims.order || arguments.options.order ? "" : " (inferred; --order sets it)",
                        arguments.options.digits)}}});
}

}  // namespace

std::unique_ptr<Command> polish_command() {
  auto command =
      std::make_unique<Command>("polish", "Move a nearly right scheme to the nearest one whose claims hold");
  auto arguments = std::make_shared<Arguments>();
  PolishOptions& options = arguments->options;
  command->describe(
      "Repairs rounding: too few digits, or an inequality missed narrowly. Zeros, stiff accuracy, equal "
      "diagonals, b~ = b and c~ = c are kept, and so are equal entries and simple fractions where the claims "
      "allow.");
  add_scheme_argument(*command, arguments->scheme);
  command->option("--digits", options.digits, "N",
                  "Digits to which the equations will hold, from 6 to 1000; inequalities will hold exactly");
  add_order_option(*command, options.order,
                   "The order to restore (default: the claimed one, or else the apparent one)");
  command->option("--max-move", options.max_move, "X", "Refuse to change a number by more than this");
  add_time_limit_option(*command, arguments->time_limit, "Begin no further try after this long");
  arguments->output.add_options(*command);
  command->example("tabopt polish tvd3-4 -o repaired.json");
  command->example("tabopt polish copied.txt --order 3 --digits 60 -o exact.json");
  on_design_run(*command, [arguments] { return run(*arguments); });
  return command;
}

}  // namespace tabopt::cli
