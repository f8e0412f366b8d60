#pragma once

#include <memory>
#include <span>
#include <string>

#include "support/command.hpp"

/// The program's reference in several forms, all written from the commands' own options.
namespace tabopt::cli {

using Commands = std::span<const std::unique_ptr<Command>>;

/// The text of `tabopt --help`.
std::string overview(Commands commands);

/// What `tabopt COMMAND --help` prints.
std::string help_text(const Command& command);

std::string man_page(Commands commands);
std::string markdown_reference(Commands commands);
std::string bash_completion(Commands commands);

}  // namespace tabopt::cli
