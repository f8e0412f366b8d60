#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/render.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "verify/tolerance_option.hpp"

namespace tabopt::cli {
namespace {

struct Settings {
  std::string first;
  std::string second;
  double tolerance = Tolerances().order;
  bool json = false;
};

ExitStatus run(const Settings& settings) {
  if (settings.first == "-" && settings.second == "-")
    throw InputError("standard input holds only one of the two schemes");
  const Scheme first = read_scheme(settings.first);
  const Scheme second = read_scheme(settings.second);
  const auto [x, y, difference] =
      verify_difference(settings.first, first, settings.second, second, settings.tolerance);
  fmt::print("{}", settings.json ? difference_json(x, y, difference) + "\n"
                                 : difference_text(x, y, difference, terminal_width()));
  return difference.same ? ExitStatus::done : ExitStatus::failed;
}

}  // namespace

std::unique_ptr<Command> diff_command() {
  auto command =
      std::make_unique<Command>("diff", "Show the entries and properties in which two schemes differ");
  auto settings = std::make_shared<Settings>();
  command->describe(
      "Two schemes are one method when they take the same step, however their stages are padded or ordered, "
      "and "
      "agree in the embedded weights, dense output, theta and lambda that both give. The exit status is 0 "
      "when "
      "they are, 1 when they are not, and 2 when a file is unusable.");
  command->option("FIRST", settings->first, "SCHEME",
                  "A file, - for standard input, or a name from 'tabopt list'");
  command->option("SECOND", settings->second, "SCHEME", "The same");
  add_tolerance_option(*command, settings->tolerance,
                       "How far entries may differ, and order conditions miss");
  command->flag("--json", settings->json, "Print one JSON object");
  command->example("tabopt diff tvd3-4 tvd3-4-polished");
  command->example("tabopt diff my-tableau.py tsit54 --tolerance 1e-9");
  command->on_run([settings] { return run(*settings); });
  return command;
}

}  // namespace tabopt::cli
