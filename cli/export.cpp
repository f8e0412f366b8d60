#include <optional>

#include <tabopt/verify/checked_export.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/outputs.hpp"

namespace tabopt::cli {
namespace {

struct ExportArguments {
  std::string scheme;
  std::string output;
  ExportOptions options;
};

ExitStatus run_export(const ExportArguments& arguments) {
  ExportOptions options = arguments.options;
  if (arguments.output != "-") options.output = arguments.output;
  const CheckedExport exported = checked_export(read_scheme(arguments.scheme), options);
  for (const std::string& warning : exported.warnings) warn(warning);
  write_output(arguments.output.empty() ? "-" : arguments.output, exported.text);
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> export_command() {
  auto command = std::make_unique<Command>("export", "Write a scheme for a paper or for another solver");
  auto arguments = std::make_shared<ExportArguments>();
  command->describe(
      "Every format reads back as the same scheme, so this also converts any input form to JSON. A claim "
      "that "
      "fails draws a warning.");
  command->option("SCHEME", arguments->scheme, "SCHEME",
                  "A file, FILE:NAME for one of its methods, - for standard input, or a built-in name");
  const auto& formats = export_format_names();
  command->choice<std::optional<ExportFormat>>(
      "--to", arguments->options.format, {formats.begin(), formats.end()},
      "The format; by default the one that the output's extension names, or text");
  command->output("-o,--output", arguments->output, "Write here instead of to standard output",
                  Content::exported, Dash::standard_output);
  command->flag("--blend", arguments->options.blend,
                "Write the TVD parachute as a plain first-order IMEX pair");
  command->option("--digits", arguments->options.digits, "N",
                  "Round longer decimals to N significant digits");
  command->validate("--digits", [arguments] { check_export_digits(arguments->options.digits.value_or(1)); });
  command->option("--name", arguments->options.name, "TEXT",
                  "The scheme's name, which also gives the identifiers of C and Fortran");
  command->example("tabopt export ars343 --to latex --digits 16");
  command->example("tabopt export found.json --to arkode -o found.h");
  command->example("tabopt export tvd3 --blend --to petsc -o parachute.h");
  command->example("tabopt export from-the-paper.tex -o scheme.json");
  command->on_run([arguments] { return run_export(*arguments); });
  return command;
}

}  // namespace tabopt::cli
