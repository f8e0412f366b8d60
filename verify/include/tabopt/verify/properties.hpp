#pragma once

#include <tabopt/verify/claims.hpp>

// Single properties of a scheme, each cheap to ask for alone. `verify` reports the same values.

namespace tabopt {

/// How well embedded weights of order q estimate the error (Kennedy and Carpenter, Appl. Numer. Math. 44,
/// 2003). With tau(n) the vector of (Phi(t) - 1 / gamma(t)) / sigma(t) over the trees of order n, as in
/// `principal_error_norm`, and a hat for the embedded weights, the ratios should all be near 1 or below.
struct EmbeddedQuality {
  double error_norm = 0;  ///< |tau^(q + 1)|. The ratios are infinite when this is 0.
  double b = 0;           ///< |tau^(q + 2)| / |tau^(q + 1)|.
  double c = 0;           ///< |tau^(q + 2) - tau(q + 2)| / |tau^(q + 1)|.
  double e = 0;           ///< |tau(q + 2)| / |tau^(q + 1)|.
};

/// Throws InputError unless every part has embedded weights, and past q = 7 for a pair and 13 for a single
/// method.
EmbeddedQuality embedded_quality(const Scheme& scheme, int embedded_order);

/// The largest q <= s with A c^(k-1) = c^k / k and b . c^(k-1) = 1 / k for k <= q, to the tolerance on order
/// conditions. Stages that the update never sees do not count.
int stage_order(const Tableau<Coefficient>& tableau, const VerifyOptions& options = {});

}  // namespace tabopt
