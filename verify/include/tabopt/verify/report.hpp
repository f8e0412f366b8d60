#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/joint_stability.hpp>
#include <tabopt/tableau/low_storage.hpp>
#include <tabopt/tableau/parachute.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/tvd.hpp>
#include <tabopt/verify/claims.hpp>
#include <tabopt/verify/difference.hpp>
#include <tabopt/verify/properties.hpp>

namespace tabopt {

/// One order condition, Phi(t) = 1 / gamma(t).
struct OrderCondition {
  int order = 0;
  std::string formula;  ///< Such as "b~ . A c".
  std::string target;   ///< Such as "1/6".
  double value = 0;
  double residual = 0;
};

struct OrderReport {
  int order = 0;
  bool at_least = false;  ///< Whether higher orders were not examined.
  bool exact = false;     ///< Whether the conditions through `order` hold in exact arithmetic.
  int digits = 0;         ///< The decimals to which they hold; the working precision when they are exact.
  double residual = 0;    ///< The largest of their residuals.
  std::optional<double> error_norm;
  std::optional<OrderCondition> first_failure;
  /// The error norm one order above the principal one. Only for b, and where it is affordable.
  std::optional<double> next_error_norm{};
};

/// A change to one coefficient that makes the order conditions hold.
struct Repair {
  /// Such as "explicit a53". It names several when they share the one wrong value, or a parameter of the
  /// file.
  std::string entry;
  std::string written;
  std::string value;
  double residual = 0;  ///< The largest that is left.
};

/// Why an order is not reached.
struct Diagnosis {
  enum class Cause {
    too_few_digits,   ///< The rounding of the entries as written accounts for every residual.
    wrong_entry,      ///< See `repairs`.
    swapped_weights,  ///< The embedded weights have the order that b lacks.
    unexplained,      ///< A wrong label, or several wrong entries.
    linear_only,      ///< The order holds on linear problems, where it was probably measured.
    error_weights,    ///< The embedded weights are the difference between b and the true ones.
  };

  bool embedded = false;
  int order = 0;  ///< The order that was aimed for.
  OrderCondition condition;
  Cause cause = Cause::unexplained;
  std::string explanation;
  std::vector<Repair> repairs;  ///< The likeliest first.
};

enum class Shape {
  explicit_method,  ///< Strictly lower triangular.
  sdirk,            ///< Lower triangular with equal diagonal entries.
  esdirk,           ///< The same after an explicit first stage.
  edirk,            ///< Lower triangular with an explicit first stage.
  dirk,
  fully_implicit,
};

std::string_view to_string(Shape shape);

/// Stages, counted from 1, that the update can do without.
struct Reducibility {
  std::vector<std::size_t> unused;  ///< It does not depend on them. The embedded weights may.
  std::vector<std::pair<std::size_t, std::size_t>> equal;  ///< A stage, and a later one with the same value.

  [[nodiscard]] bool reducible() const { return !unused.empty() || !equal.empty(); }
};

struct Structure {
  Shape shape = Shape::explicit_method;
  bool stiffly_accurate = false;
  int stage_order = 0;
  bool fsal = false;  ///< The first stage is explicit, and the last is the first of the next step.
  /// No b_i is negative, and b_i a_ij + b_j a_ji - b_i b_j is positive semidefinite.
  bool algebraically_stable = false;
  bool symplectic = false;  ///< That matrix is 0.
  bool symmetric = false;   ///< A step back undoes a step.
  Reducibility reducibility{};
  int weak_stage_order = 0;
};

/// The classes of Boscarino (SIAM J. Numer. Anal. 45, 2007), by the implicit matrix.
enum class PairType {
  a,    ///< No zero on the diagonal.
  ck,   ///< A zero at the first stage only.
  ars,  ///< CK, with zeros in the first column and in b_1.
  other,
};

std::string_view to_string(PairType type);

struct PairStructure {
  PairType type = PairType::other;
  bool same_abscissae = false;
  bool same_weights = false;
  bool fsal = false;
  Reducibility reducibility{};
};

struct StabilityReport {
  LinearStability verdict;
  /// R = P / Q, from the constant term up, as fractions where those are short.
  std::vector<Coefficient> numerator;
  std::vector<Coefficient> denominator;
  double real_interval = 0;       ///< |R| <= 1 on [-this, 0].
  double imaginary_interval = 0;  ///< |R| <= 1 on i [-this, this].
};

struct PartReport {
  Structure structure;
  OrderReport order;
  std::optional<OrderReport> embedded_order;
  std::optional<StabilityReport> stability;  ///< Empty when left out.
  double ssp = 0;
  int linear_order = 0;  ///< On linear problems with constant coefficients.
  std::optional<OrderReport> dense_order{};
  std::optional<StabilityReport> embedded_stability{};
  std::optional<EmbeddedQuality> embedded_quality{};
  std::optional<LowStorage<Coefficient>> low_storage{};  ///< Williamson's lists, for a 2N method.
  std::optional<double> internal_amplification{};
  std::optional<double> embedded_ssp{};  ///< The SSP coefficient with the embedded weights in place of b.
  std::optional<double> dense_ssp{};     ///< That of the dense output.
};

/// One step of w_t + (lambda + mu) F(w) = 0, upwind and periodic, that raises the total variation.
struct Counterexample {
  double lambda = 0;
  double mu = 0;
  std::size_t cells = 0;
  std::size_t ones = 0;  ///< The data are 1 in the first `ones` cells and 0 in the rest: variation 2.
  double growth = 0;     ///< The variation after the step, minus 2.
};

/// The blend against substeps of IMEX Euler. With a pair of order 2 or more, the blend's leading time error
/// is 1 - theta_last times that of one IMEX Euler step.
struct Worth {
  double theta_last = 0;
  int solves = 0;    ///< Implicit solves in one step.
  double bound = 0;  ///< 1 - 1 / solves, which as many Euler substeps attain and no TVD blend exceeds.
};

/// The certificate of the scheme's blend, or of the pair itself where there is no theta.
struct TvdReport {
  Verdict verdict = Verdict::fails;
  double lambda = 0;      ///< At which the inequalities were evaluated: as given, or else `lambda_max`.
  double lambda_max = 0;  ///< Rounded down; 0 when no step is certified.
  double margin = 0;      ///< The smallest of the C and D values.
  double miss = 0;        ///< The largest violation, of the diagonals and of 0 <= theta <= 1 too.
  std::vector<NamedValue> violated;  ///< The worst first.
  std::vector<NamedValue> binding;   ///< Not violated, and at most `narrow_miss_limit`.
  std::string obstacle;              ///< Why no certificate exists whatever lambda is, if that is so.
  ShuOsherForm<double> form;
  std::optional<Counterexample> counterexample;
  std::optional<Worth> worth;

  [[nodiscard]] bool certified() const { return holds(verdict); }
};

struct JointStability {
  JointLimit wave;
  JointLimit diffusion;
};

struct PairReport {
  PairStructure structure;
  OrderReport order;
  std::optional<OrderReport> embedded_order;
  double ssp = 0;                ///< At the claimed ratio of the forward Euler limits, or else at 1.
  std::optional<TvdReport> tvd;  ///< Empty unless the pair is diagonally implicit.
  int linear_order = 0;          ///< Examined up to 10.
  std::optional<OrderReport> dense_order{};
  std::optional<EmbeddedQuality> embedded_quality{};
  std::optional<JointStability> joint_stability{};
  /// The certificate of the stages and the update with the embedded weights, whether that is claimed or not.
  std::optional<TvdReport> own_parachute{};
  std::optional<double> embedded_ssp{};  ///< As for a part, at the ratio of `ssp`.
  std::optional<double> dense_ssp{};
};

struct Report {
  ClaimsReport claims;
  bool rational = false;  ///< Whether every coefficient is.
  int digits = 0;         ///< The working precision.
  std::optional<PartReport> explicit_part;
  std::optional<PartReport> implicit_part;
  std::optional<PairReport> pair;
  std::optional<double> objective;  ///< lambda + sum of theta.
  std::vector<Diagnosis> diagnoses;
  std::vector<std::string> warnings;       ///< Likely faults that no claim covers.
  std::vector<std::string> omissions;      ///< What was left out, and why.
  std::vector<std::string> assumptions{};  ///< The conventions that the file was taken to follow.
  std::optional<CatalogueMatch> known_as{};
  std::optional<StiffLimit> stiff_limit{};                     ///< Of any scheme with an implicit part.
  std::optional<StiffLimit> stiff_limit_with_explicit_term{};  ///< Of a pair.
  bool constants_only = false;  ///< It was read from source code, whose steps and stage times went unchecked.

  [[nodiscard]] bool ok() const { return claims.ok(); }
  /// The implicit part, or else the only one: the part that stability claims are about.
  [[nodiscard]] const PartReport& stiff_part() const;
  /// Of the pair, or of the only part.
  [[nodiscard]] const OrderReport& order() const { return pair ? pair->order : stiff_part().order; }
};

}  // namespace tabopt
