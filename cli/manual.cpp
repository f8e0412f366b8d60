#include <fmt/format.h>

#include <tabopt/tableau/files.hpp>

#include "commands.hpp"
#include "support/reference.hpp"

namespace tabopt::cli {
namespace {

enum class Form { man, markdown, bash };

struct Arguments {
  Form form = Form::man;
  std::optional<std::string> output;
};

ExitStatus run(const Arguments& arguments) {
  const auto write = arguments.form == Form::man        ? man_page
                     : arguments.form == Form::markdown ? markdown_reference
                                                        : bash_completion;
  const std::string text = write(all_commands());
  if (arguments.output && *arguments.output != "-") {
    write_file_atomically(*arguments.output, text);
  } else {
    fmt::print("{}", text);
  }
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> manual_command() {
  auto command = std::make_unique<Command>("manual", "Print the man page or the bash completion");
  auto arguments = std::make_shared<Arguments>();
  command->describe(
      "Installing tabopt puts both in place. This command serves a copy that is not installed.");
  command->choice<Form>("FORM", arguments->form,
                        {{"man", Form::man}, {"markdown", Form::markdown}, {"bash", Form::bash}},
                        "What to print");
  command->option("-o,--output", arguments->output, "FILE", "Write to this file");
  command->example("tabopt manual man | man -l -");
  command->example("source <(tabopt manual bash)");
  command->on_run([arguments] { return run(*arguments); });
  return command;
}

}  // namespace tabopt::cli
