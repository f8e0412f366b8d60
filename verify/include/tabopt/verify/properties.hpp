#pragma once

#include <optional>
#include <string>

#include <tabopt/tableau/stiff_order.hpp>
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

/// The largest q < 2 s with b . A^j (A c^(k-1) - c^k / k) = 0 for all j and for k <= q. A residual counts as
/// 0 if moving each entry by the tolerance on order conditions explains it. Only used stages count for s.
int weak_stage_order(const Tableau<Coefficient>& tableau, const VerifyOptions& options = {});

/// The SSP coefficient with the embedded weights in place of b, for a pair at its `ssp_ratio`. Throws
/// InputError unless every part has such weights.
double embedded_ssp_coefficient(const Scheme& scheme, const VerifyOptions& options = {});

/// The same for the dense output, which must be a convex combination of Euler steps throughout the step.
double dense_ssp_coefficient(const Scheme& scheme, const VerifyOptions& options = {});

/// The orders in the stiff limit, of a pair or of a single implicit method.
struct StiffLimit {
  std::optional<StiffOrder> order;  ///< None passes that of the explicit part, nor a term in epsilon 5.
  /// False where |R(infinity)| = 1, so that errors do not decay. The terms in epsilon are then given as 0.
  bool damped = true;
  std::string reason;  ///< Why there is no order.
};

StiffLimit stiff_limit(const Scheme& scheme, StiffEquation equation = StiffEquation::purely_implicit,
                       const VerifyOptions& options = {});

/// The most by which an explicit method multiplies an error in one stage on its way to the update, for
/// y' = z y with z in the part of the stability region that touches 0 (Ketcheson, Loczi and Parsani, SIAM J.
/// Numer. Anal. 52, 2014), to about four digits. It is that of the Butcher form; other forms of the same
/// method differ. Empty unless the tableau is explicit and the region's edge can be followed in doubles.
std::optional<double> internal_amplification(const Tableau<Coefficient>& tableau);

}  // namespace tabopt
