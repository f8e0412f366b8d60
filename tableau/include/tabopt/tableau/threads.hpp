#pragma once

namespace tabopt {

/// The most threads that may be asked for, unless the machine has more cores. Each takes megabytes of
/// address space, and none beyond the cores adds speed.
inline constexpr int thread_limit = 256;

/// The cores that this process may run on; at least 1.
int available_cores();

/// Throws InputError, with the cause alone, unless `threads` is 0 (the caller's default) or a number within
/// the limit that the system can start now.
void check_threads(int threads);

}  // namespace tabopt
