#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "support/command.hpp"

/// The options that mean the same in every command. Each refuses a bad value as soon as it is read.
namespace tabopt::cli {

/// The positional SCHEME of a command that takes one scheme, for `read_scheme`.
void add_scheme_argument(Command& command, std::string& scheme);

/// --threads, with 0 for the command's own choice.
void add_threads_option(Command& command, int& threads);

/// --seed.
void add_seed_option(Command& command, std::uint64_t& seed);

/// --time-limit, in positive seconds. `help` says what the command does when they have passed.
void add_time_limit_option(Command& command, std::optional<double>& seconds,
                           const std::string& help = "Stop after this long, and keep what has been done");

/// -p and --order: the order that the scheme must have.
void add_order_option(Command& command, int& order, const std::string& help);
void add_order_option(Command& command, std::optional<int>& order, const std::string& help);

}  // namespace tabopt::cli
