#include <optional>

#include <tabopt/tableau/error.hpp>
#include <tabopt/verify/checked_export.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/outputs.hpp"

namespace tabopt::cli {
namespace {

struct Arguments {
  std::string scheme;
  std::optional<ExportFormat> format;
  std::string output;
  bool blend = false;
  std::optional<int> digits;
  std::optional<std::string> name;
};

ExportFormat format_of(const Arguments& arguments) {
  if (arguments.format) return *arguments.format;
  if (arguments.output.empty() || arguments.output == "-") return ExportFormat::text;
  if (const auto format = export_format_of(arguments.output)) return *format;
  throw InputError(arguments.output, "the name does not tell the format; give --to");
}

ExitStatus run(const Arguments& arguments) {
  const ExportFormat format = format_of(arguments);
  if (arguments.digits && (*arguments.digits < 1 || *arguments.digits > 1000))
    throw InputError("--digits", "expected a number from 1 to 1000");
  Scheme scheme = read_scheme(arguments.scheme);
  if (arguments.blend) scheme = blend_as_pair(scheme);
  scheme.name = arguments.name.value_or(scheme.name);
  const CheckedExport exported = checked_export(std::move(scheme), format, false, arguments.digits);
  for (const std::string& warning : exported.warnings) warn(warning);
  write_output(arguments.output.empty() ? "-" : arguments.output, exported.text);
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> export_command() {
  auto command = std::make_unique<Command>("export", "Write a scheme for a paper or for another solver");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "Every format reads back as the same scheme, so this also converts any input form to JSON. A claim "
      "that "
      "fails draws a warning.");
  command->option("SCHEME", arguments->scheme, "SCHEME",
                  "A file, FILE:NAME for one of its methods, - for standard input, or a built-in name");
  const auto& formats = export_format_names();
  command->choice<std::optional<ExportFormat>>(
      "--to", arguments->format, {formats.begin(), formats.end()},
      "The format; by default the one that the output's extension names, or text");
  command->output("-o,--output", arguments->output, "Write here instead of to standard output",
                  Content::exported, Dash::standard_output);
  command->flag("--blend", arguments->blend, "Write the TVD parachute as a plain first-order IMEX pair");
  command->option("--digits", arguments->digits, "N", "Round longer decimals to N significant digits");
  command->option("--name", arguments->name, "TEXT",
                  "The scheme's name, which also gives the identifiers of C and Fortran");
  command->example("tabopt export ars343 --to latex --digits 16");
  command->example("tabopt export found.json --to arkode -o found.h");
  command->example("tabopt export tvd3 --blend --to petsc -o parachute.h");
  command->example("tabopt export from-the-paper.tex -o scheme.json");
  command->on_run([arguments] { return run(*arguments); });
  return command;
}

}  // namespace tabopt::cli
