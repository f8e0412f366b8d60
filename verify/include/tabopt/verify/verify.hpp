#pragma once

#include <tabopt/verify/claims.hpp>
#include <tabopt/verify/report.hpp>

namespace tabopt {

/// Checks the scheme's claims as `check_claims` does, analyses it in full, and explains what fails.
/// Throws InputError on unusable options and on a scheme that `check_shape` refuses.
Report verify(const Scheme& scheme, const VerifyOptions& options = {});

}  // namespace tabopt
