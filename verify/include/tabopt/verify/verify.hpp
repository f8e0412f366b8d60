#pragma once

#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/claims.hpp>
#include <tabopt/verify/report.hpp>

namespace tabopt {

/// Checks the scheme's claims as `check_claims` does, analyses it in full, and explains what fails.
/// Boost keeps one precision for all of its variable-precision floats. Calls set and restore it, and take
/// turns between threads, so do not use `mpfr_float` in another thread meanwhile. Throws InputError on
/// unusable options and on a scheme that `check_shape` refuses.
Report verify(const Scheme& scheme, const VerifyOptions& options = {});

/// The same for a scheme as it was read. The report then states the reader's assumptions, warns of numbers
/// that it did not use, and may repair one of the file's parameters.
Report verify_as_read(const LoadedScheme& loaded, const VerifyOptions& options = {});

}  // namespace tabopt
