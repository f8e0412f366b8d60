#pragma once

#include <optional>
#include <string>

#include <tabopt/verify/claims.hpp>

namespace tabopt {

/// Writes the scheme's file in memory and reads it as `load_scheme` would. The reader must have nothing to
/// say, it must return the same numbers and claims and keep every unknown key, and each claim must hold on
/// what it returns. The result says what went wrong, and is empty if nothing did. A scheme is called
/// certified only after this check.
///
/// Warnings about the name, the source or unknown keys do not count, since those are the user's text.
std::optional<std::string> read_back_fault(const Scheme& scheme, const VerifyOptions& options = {});

}  // namespace tabopt
