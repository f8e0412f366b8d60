#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/verify/report.hpp>

// The analyses that `verify` and `check_claims` are put together from. Their options have passed
// `check_options`, and `digits` covers the tolerances.

namespace tabopt {

/// One tableau, or the explicit and the implicit one of a pair.
template <class Scalar>
using Method = std::vector<Tableau<Scalar>>;

/// The scheme's parts, the explicit one first.
std::vector<const Part*> parts_of(const Scheme& scheme);

/// "explicit" or "implicit".
const char* name_of(const Part& part, const Scheme& scheme);

/// "a53", or "a12,3" where the indices need a comma. Counts from 1, given indices from 0.
std::string matrix_entry_name(std::size_t row, std::size_t column);

/// The verdict on a claim that is violated by `miss`, given whether that is tolerated.
Verdict verdict_of(bool exact, bool tolerated, double miss);

// order.cpp

/// The conditions of one order.
struct OrderLevel {
  double residual = 0;  ///< The largest.
  int digits = 0;
  bool exact = false;
  double error_norm = 0;
  std::optional<OrderCondition> first_failure;
};

/// The highest order that is examined.
int order_limit(const Method<Coefficient>& method, std::optional<int> claimed);

/// The levels from order 1 on. They end at `last`, after one that misses by more than `narrow_miss_limit`, or
/// before one that would take too long.
std::vector<OrderLevel> order_levels(const Method<Coefficient>& method, int last,
                                     const VerifyOptions& options);

OrderReport summarise(const std::vector<OrderLevel>& levels);
ClaimResult order_claim(const std::string& label, int claimed, const std::vector<OrderLevel>& levels);
double error_norm(const Method<Coefficient>& method, int order);

// diagnosis.cpp

struct OrderFailure {
  Method<Coefficient> method;  ///< With the weights that fail.
  std::vector<std::string> part_names;
  bool embedded = false;
  int order = 0;  ///< Aimed for.
  OrderCondition condition;
  /// The other weights of each part, whose order a repair must keep.
  std::vector<std::vector<Coefficient>> kept_weights{};
  int kept_order = 0;
};

Diagnosis diagnose(const OrderFailure& failure, const VerifyOptions& options);

// structure.cpp

Structure structure_of(const Tableau<Coefficient>& tableau, const VerifyOptions& options);
PairStructure structure_of(const Pair<Coefficient>& pair, const VerifyOptions& options);
ClaimResult explicitness_claim(const Tableau<Coefficient>& tableau);
ClaimResult abscissae_claim(const Part& part, const std::string& name, const VerifyOptions& options);

// stability.cpp

/// Throws InputError when the stability function is out of reach. The claim is then undecided.
StabilityReport stability_of(const Tableau<Coefficient>& tableau, const VerifyOptions& options);
ClaimResult stability_claim(const Tableau<Coefficient>& tableau, Stability claimed,
                            const VerifyOptions& options);

// ssp.cpp. `ratio` is the implicit term's forward Euler limit over the explicit term's; a single method
// ignores it.

double ssp_coefficient(const Method<Coefficient>& method, const Coefficient& ratio,
                       const VerifyOptions& options);
ClaimResult ssp_claim(const Method<Coefficient>& method, const Coefficient& claimed, const Coefficient& ratio,
                      const VerifyOptions& options);

// tvd.cpp and counterexample.cpp, for diagonally implicit pairs.

/// The blend, or the pair itself where there is no theta.
template <class Convert>
auto blended_form(const Scheme& scheme, Convert convert) {
  const Pair<Coefficient> written = scheme.pair();
  const auto pair = map_entries(written, convert);
  return scheme.theta.empty() ? stage_form(pair, weight_count(written))
                              : blend(pair, map_entries(blend_weights(scheme), convert));
}

TvdReport tvd_certificate(const Scheme& scheme, const VerifyOptions& options);
std::optional<Counterexample> find_counterexample(const Scheme& scheme, const VerifyOptions& options);

}  // namespace tabopt
