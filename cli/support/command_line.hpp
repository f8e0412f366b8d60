#pragma once

#include <string>
#include <vector>

#include "support/command.hpp"

namespace tabopt::cli {

/// The values that the arguments give to each of the command's options; a flag that is set gives "true".
/// It confines CLI11, which is slow to compile, to a single source file. Throws InputError.
std::vector<std::vector<std::string>> parse_command_line(const std::string& command,
                                                         const std::vector<OptionHelp>& options,
                                                         std::vector<std::string> arguments);

/// The message for a word that names none of the options, with the one that it likely misspells.
std::string not_an_option(const std::string& word, const std::string& command,
                          const std::vector<OptionHelp>& options);

}  // namespace tabopt::cli
