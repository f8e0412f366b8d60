#pragma once

#include <string>

#include <tabopt/verify/render.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

/// --tolerance, as `verify` and `diff` take it.
inline void add_tolerance_option(Command& command, double& tolerance, const std::string& help) {
  command.option("--tolerance", tolerance, "X", help);
  command.validate("--tolerance", [&tolerance] { check_tolerance(tolerance); });
}

}  // namespace tabopt::cli
