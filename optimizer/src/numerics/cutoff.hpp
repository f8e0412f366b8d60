#pragma once

#include <functional>

/// A stop request lets a solver end its iteration and return a point. On a large problem one iteration, one
/// tape or one exact check can take seconds, so work that a deadline cannot wait for is abandoned instead.
namespace tabopt::optimizer {

/// Runs `work` on this thread, and abandons it at the first `check_cutoff` at which `due` is true. Returns
/// whether it finished. Calls may be nested.
bool finish_before(const std::function<bool()>& due, const std::function<void()>& work);

/// For loops that may run for long. Outside `finish_before` it does nothing; inside, it may throw.
void check_cutoff();

}  // namespace tabopt::optimizer
