#pragma once

#include <stdexcept>

#include <fmt/format.h>

namespace tabopt::bench {

/// Takes what a call of SUNDIALS returned.
inline void check(int status) {
  if (status < 0) throw std::runtime_error(fmt::format("ARKODE returned {}", status));
}

}  // namespace tabopt::bench
