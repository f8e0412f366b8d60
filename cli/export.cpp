#include <cstdio>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/verify/verify.hpp>

#include "commands.hpp"
#include "support/console.hpp"

namespace tabopt::cli {
namespace {

struct Arguments {
  std::string scheme;
  std::optional<ExportFormat> format;
  std::string output;
  bool blend = false;
  std::optional<int> digits;
};

ExportFormat format_of(const Arguments& arguments) {
  if (arguments.format) return *arguments.format;
  if (arguments.output.empty() || arguments.output == "-") return ExportFormat::text;
  const std::string extension = lower_case(std::filesystem::path(arguments.output).extension().string());
  if (extension == ".json") return ExportFormat::json;
  if (extension == ".txt") return ExportFormat::text;
  if (extension == ".tex") return ExportFormat::latex;
  if (extension == ".py") return ExportFormat::nodepy;
  if (extension == ".jl") return ExportFormat::julia;
  if (extension == ".m") return ExportFormat::matlab;
  throw InputError(arguments.output, "the name does not tell the format; give --to");
}

/// ARKODE and PETSc must be told the orders, so those that the scheme does not claim are measured.
void measure_orders(Scheme& scheme) {
  const auto has_embedding = [](const std::optional<Part>& part) {
    return !part || !part->b_embedded.empty();
  };
  const bool embedded = has_embedding(scheme.explicit_part) && has_embedding(scheme.implicit_part);
  Claims& claims = scheme.claims;
  if (claims.order && (claims.embedded_order || !embedded)) return;
  const Report report = verify(scheme);
  if (!claims.order) claims.order = report.order().order;
  if (*claims.order == 0) {
    throw InputError(
        excerpt(scheme.name),
        "the weights do not sum to 1, so there is no order to declare; 'tabopt verify' says why");
  }
  const auto& measured = report.pair ? report.pair->embedded_order : report.stiff_part().embedded_order;
  if (!claims.embedded_order && embedded && measured) claims.embedded_order = measured->order;
}

void warn_of_failed_claims(const Scheme& scheme) {
  const ClaimsReport report = check_claims(scheme);
  if (const ClaimResult* failure = report.first_failure())
    warn(fmt::format("the exported scheme fails the check '{}'; 'tabopt verify' says why", failure->claim));
}

ExitStatus run(const Arguments& arguments) {
  const ExportFormat format = format_of(arguments);
  if (arguments.digits && (*arguments.digits < 1 || *arguments.digits > 1000))
    throw InputError("--digits", "expected a number from 1 to 1000");
  const bool to_file = !arguments.output.empty() && arguments.output != "-";
  if (to_file) check_writable(arguments.output);

  Scheme scheme = read_scheme(arguments.scheme);
  if (arguments.blend) scheme = blend_as_pair(scheme);
  if (format == ExportFormat::arkode || format == ExportFormat::petsc) measure_orders(scheme);
  if (arguments.digits) scheme = with_rounded_decimals(scheme, *arguments.digits);
  const std::string text = export_scheme(scheme, format);
  warn_of_failed_claims(scheme);
  if (to_file) {
    write_file_atomically(arguments.output, text);
  } else {
    std::fwrite(text.data(), 1, text.size(), stdout);
  }
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> export_command() {
  auto command = std::make_unique<Command>("export", "Write a scheme for a paper or for another solver");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "JSON, text, LaTeX and MATLAB read back to the same tableaux, so this also converts any input form to "
      "JSON. A claim that fails draws a warning.");
  command->option("SCHEME", arguments->scheme, "SCHEME", "A file, - for standard input, or a built-in name");
  command->choice("--to", arguments->format,
                  {{"json", ExportFormat::json},
                   {"text", ExportFormat::text},
                   {"latex", ExportFormat::latex},
                   {"arkode", ExportFormat::arkode},
                   {"petsc", ExportFormat::petsc},
                   {"nodepy", ExportFormat::nodepy},
                   {"julia", ExportFormat::julia},
                   {"matlab", ExportFormat::matlab}},
                  "The format; by default the one that the output's extension names, or text");
  command->option("-o,--output", arguments->output, "FILE", "Write here instead of to standard output");
  command->flag("--blend", arguments->blend, "Write the TVD blend as a plain first-order IMEX pair");
  command->option("--digits", arguments->digits, "N", "Round longer decimals to N significant digits");
  command->example("tabopt export ars343 --to latex --digits 16");
  command->example("tabopt export found.json --to arkode -o found.h");
  command->example("tabopt export tvd3 --blend --to petsc -o parachute.h");
  command->example("tabopt export from-the-paper.tex -o scheme.json");
  command->on_run([arguments] { return run(*arguments); });
  return command;
}

}  // namespace tabopt::cli
