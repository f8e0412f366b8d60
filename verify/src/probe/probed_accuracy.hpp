#pragma once

#include <tabopt/verify/claims.hpp>

namespace tabopt::analysis {

/// The entries of a probed scheme are doubles. Where they are so large that their round-off can exceed the
/// default tolerance, that gives way to it. Other schemes and other tolerances stay as they are.
VerifyOptions allowing_for_probing(VerifyOptions options, const Scheme& scheme);

}  // namespace tabopt::analysis
