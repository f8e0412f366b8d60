#pragma once

#include <functional>

namespace tabopt::cli {

/// Makes Ctrl-C and SIGTERM set a flag, and returns a function that any thread can read it with. A second
/// Ctrl-C, a second or more later, ends the program at once.
std::function<bool()> catch_interrupts();

}  // namespace tabopt::cli
