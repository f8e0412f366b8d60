#pragma once

#include <functional>
#include <optional>

#include <tabopt/tableau/deadline.hpp>

namespace tabopt::cli {

/// Makes Ctrl-C, SIGTERM and a hang-up set a flag for the rest of the program, and returns a function that
/// any thread can read it with. Only a second Ctrl-C, a second or more later, ends the program at once.
std::function<bool()> catch_interrupts();

/// Passes on those signals, or `time_limit` seconds after the program began.
Deadline command_deadline(std::optional<double> time_limit);

}  // namespace tabopt::cli
