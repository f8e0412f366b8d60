#include "commands.hpp"
#include "support/reference.hpp"

namespace tabopt::cli {
namespace {

enum class Form { man, markdown, bash };

struct ManualArguments {
  Form form = Form::man;
  std::string output = "-";
};

ExitStatus run_manual(const ManualArguments& arguments) {
  const auto write = arguments.form == Form::man        ? man_page
                     : arguments.form == Form::markdown ? markdown_reference
                                                        : bash_completion;
  write_output(arguments.output, write(all_commands()));
  return ExitStatus::done;
}

}  // namespace

std::unique_ptr<Command> manual_command() {
  auto command = std::make_unique<Command>("manual", "Print the man page or the bash completion");
  auto arguments = std::make_shared<ManualArguments>();
  command->describe(
      "Installing tabopt puts both in place. This command serves a copy that is not installed.");
  command->choice<Form>("FORM", arguments->form,
                        {{"man", Form::man}, {"markdown", Form::markdown}, {"bash", Form::bash}},
                        "What to print");
  command->output("-o,--output", arguments->output, "Write to this file", Content::other,
                  Dash::standard_output);
  command->example("tabopt manual man | man -l -");
  command->example("source <(tabopt manual bash)");
  command->on_run([arguments] { return run_manual(*arguments); });
  return command;
}

}  // namespace tabopt::cli
