#pragma once

#include <functional>

namespace tabopt::cli {

/// Makes Ctrl-C, SIGTERM and a hang-up set a flag for the rest of the program, and returns a function that
/// any thread can read it with. Only a second Ctrl-C, a second or more later, ends the program at once.
std::function<bool()> catch_interrupts();

}  // namespace tabopt::cli
