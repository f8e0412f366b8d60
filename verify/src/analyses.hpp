#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/trees.hpp>
#include <tabopt/verify/report.hpp>

// The analyses that `verify` and `check_claims` are put together from. Their options have passed `resolved`.

namespace tabopt::analysis {

// three_star.cpp

/// That the part's 3S* lists give its tableau, if it has any.
std::optional<ClaimResult> three_star_claim(const Part& part, const VerifyOptions& options);

// parts.cpp

using Parts = std::vector<const Part*>;

/// Which of a part's weights.
enum class Weights { main, embedded, dense };

/// The scheme's parts, the explicit one first.
Parts parts_of(const Scheme& scheme);

/// Those of them that have these weights.
Parts parts_with(const Scheme& scheme, Weights weights);

/// All of them. Throws InputError unless each has these weights.
Parts parts_requiring(const Scheme& scheme, Weights weights);

/// With the embedded weights if those are asked for, and otherwise with b.
Method<Coefficient> method_of(const Parts& parts, Weights weights = Weights::main);

/// "explicit" or "implicit".
const char* name_of(const Part& part, const Scheme& scheme);

/// "a53", or "a12,3" where the indices need a comma. Counts from 1, given indices from 0.
std::string matrix_entry_name(std::size_t row, std::size_t column);

/// The verdict on a claim that is violated by `miss`, given whether that is tolerated.
Verdict verdict_of(bool exact, bool tolerated, double miss);

/// The options, checked, with a working precision that resolves every tolerance.
VerifyOptions resolved(VerifyOptions options);

// order/

/// Weights at the root of every tree.
struct Root {
  std::vector<Coefficient> weights;
  Colour colour = Colour::explicit_part;
  /// For dense output, the power of t that these multiply. Their target is 0 at every other order.
  int power = 0;
};

/// The order conditions of the method's matrices with these roots.
struct Conditions {
  Method<Coefficient> method;
  std::vector<Root> roots;
};

Conditions conditions_of(const Method<Coefficient>& method);
Conditions conditions_of(const Parts& parts, Weights weights);

/// The conditions of one order.
struct OrderLevel {
  double residual = 0;  ///< The largest.
  int digits = 0;
  bool exact = false;
  double error_norm = 0;
  std::optional<OrderCondition> first_failure;
  bool jumps = false;       ///< They miss by far more than the lower orders and the written digits do.
  bool true_error = false;  ///< That, at an order where it rules out rounding.
  bool gross = false;       ///< They fail, and not narrowly.
};

/// The highest order that is examined in full.
int order_limit(const Method<Coefficient>& method);

/// The levels from order 1 on. They end at `last`, after a gross one, or before one that would take too long.
std::vector<OrderLevel> order_levels(const Conditions& conditions, int last, const VerifyOptions& options);

OrderReport summarise(const std::vector<OrderLevel>& levels);
ClaimResult order_claim(const std::string& label, int claimed, const std::vector<OrderLevel>& levels);

/// Throws InputError when the conditions are too many.
EmbeddedQuality quality_of(const Parts& parts, int embedded_order);

/// The error norm at `order` + 2. Throws InputError when the conditions are too many.
double next_error_norm_of(const Method<Coefficient>& method, int order);

int weak_stage_order_of(const Tableau<Coefficient>& written, const VerifyOptions& options);

/// The order on linear problems with constant coefficients. For a pair it is examined up to 10.
int linear_order(const Method<Coefficient>& method, const VerifyOptions& options);

// diagnosis/

struct OrderFailure {
  Method<Coefficient> method;  ///< With the weights that fail.
  std::vector<std::string> part_names;
  bool embedded = false;
  int order = 0;  ///< Aimed for.
  OrderCondition condition;
  std::vector<OrderLevel> levels{};
  /// The other weights of each part, whose order a repair must keep.
  std::vector<std::vector<Coefficient>> kept_weights{};
  int kept_order = 0;
  std::vector<SchemeParameter> parameters{};
};

Diagnosis diagnose(const OrderFailure& failure, const VerifyOptions& options);

/// The levels of some parts' conditions with some of their weights.
using LevelSource = std::function<const std::vector<OrderLevel>&(const Parts&, Weights)>;

/// Adds to a report, whose orders are filled in, the diagnoses and the warnings on them.
void explain_orders(const Scheme& scheme, const std::vector<SchemeParameter>& parameters,
                    const LevelSource& levels, const VerifyOptions& options, Report& report);

// stiff_limit.cpp

/// `explicit_order` is that of the first part, and `stability` that of the last.
StiffLimit stiff_limit_of(const Method<Coefficient>& method, int explicit_order,
                          const LinearStability& stability, StiffEquation equation,
                          const VerifyOptions& options);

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

/// The claimed one, or else 1.
Coefficient ssp_ratio_of(const Scheme& scheme);
double ssp_coefficient(const Method<Coefficient>& method, const Coefficient& ratio,
                       const VerifyOptions& options);
/// Every part must have dense output. Throws InputError when its degree is out of reach.
double dense_ssp_of(const Parts& parts, const Coefficient& ratio, const VerifyOptions& options);
ClaimResult ssp_claim(const Method<Coefficient>& method, const Coefficient& claimed, const Coefficient& ratio,
                      const VerifyOptions& options);

// tvd.cpp and counterexample.cpp, for diagonally implicit pairs.

TvdReport tvd_report(const Scheme& scheme, const VerifyOptions& options);
ClaimResult tvd_claim(const Scheme& scheme, const std::optional<TvdReport>& tvd);
std::optional<Counterexample> find_counterexample(const Scheme& scheme, const VerifyOptions& options);

}  // namespace tabopt::analysis
