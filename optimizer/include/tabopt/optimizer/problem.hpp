#pragma once

#include <complex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class Objective {
  sum,                 ///< Maximise lambda + the sum of theta.
  weight,              ///< Maximise the last theta.
  cfl,                 ///< Maximise lambda.
  ssp,                 ///< Maximise the SSP coefficient.
  error,               ///< Minimise the principal error norm.
  real_interval,       ///< Maximise the real stability interval of the explicit tableau.
  imaginary_interval,  ///< Maximise its imaginary interval.
  step,                ///< Maximise the step that is stable on `Problem::spectrum`.
  stiff_error,         ///< Minimise the error on seeded singular perturbation problems.
  wave,                ///< Minimise `wave_error`. It implies A-stability.
};

enum class Family {
  ars,     ///< A pair with an explicit first stage and a zero first implicit column.
  type_a,  ///< A pair with a_11 != 0, and therefore c~ != c.
  ck,      ///< A pair with an explicit first stage and a free first implicit column. It has no TVD blend.
  erk,     ///< One explicit method.
  dirk,    ///< One diagonally implicit method.
  sdirk,   ///< The same, with equal diagonal entries.
  esdirk,  ///< The same after an explicit first stage.
  low_storage,  ///< One explicit method in Williamson's 2N form.
  three_star,   ///< One explicit method in Ketcheson's 3S* form.
};

/// What a rejected step falls back on.
enum class Parachute {
  blend,     ///< The pair blended with IMEX Euler, which takes solves of its own.
  embedded,  ///< The pair's own stages, which are all TVD, with embedded weights. It implies b~ != b.
};

/// The words for these values on the command line and in files.
const std::vector<std::pair<std::string, Objective>>& objective_names();
const std::vector<std::pair<std::string, Family>>& family_names();
const std::string& name_of(Objective objective);

/// The set of schemes to search, and what makes one better than another.
struct Problem {
  int stages = 4;  ///< An explicit first stage counts.
  int order = 3;
  Objective objective = Objective::sum;
  Family family = Family::ars;
  Stability stability = Stability::none;  ///< Of the implicit tableau, before blending.

  bool stiffly_accurate = false;  ///< Each b is the last row of its own matrix.
  bool separate_weights = false;  ///< Allow b~ != b. Stiff accuracy and SSP pairs of the ars family imply it.
  bool separate_abscissae = false;  ///< Allow c~ != c.
  bool equal_diagonals = false;
  bool without_blend = false;  ///< For the error objective: do not ask that the pair have a TVD blend.

  double min_lambda = 0.5;
  double min_weight = 0.1;  ///< Floor on the last theta. At 0 the best sum is IMEX Euler after wasted stages.
  std::optional<double>
      min_ssp;           ///< For the error objective without a blend: a floor on the SSP coefficient.
  double ssp_ratio = 1;  ///< The implicit term's forward Euler limit over the explicit term's.

  double max_entry = 10;       ///< Bound on the size of every coefficient.
  double min_diagonal = 0.01;  ///< Floor on a_kk, and on the blended diagonal A_k.
  std::optional<double> max_diagonal;
  std::optional<double> min_abscissa;
  std::optional<double> max_abscissa;  ///< When empty: 1 for a pair with a blend, otherwise no bound.

  /// Fixed values, each as NAME=VALUE. With indices from 1, the names are ae32 and ai32 (or ae10_2) for the
  /// matrices, be2, bi2, ce2 and ci2 for the vectors, theta3 and lambda. Without the e or i, a name means the
  /// implicit tableau, or the only one.
  std::vector<std::string> pins;

  Parachute parachute = Parachute::blend;
  bool implicit_stiffly_accurate = false;  ///< The implicit b is the last row. In a pair b~ = b may stay.
  bool fsal = false;    ///< The last stage, which counts, is the result and so the next step's first.
  int stage_order = 1;  ///< Of the implicit tableau. 2 lessens the loss of order on stiff problems.

  /// Floors on the stability of the explicit tableau, and on the limits of joint_stability.hpp. What is not
  /// constrained is usually lost, so give the values of the scheme that the result is to replace.
  std::optional<double> min_real_interval{};
  std::optional<double> min_imaginary_interval{};
  std::optional<double> min_explicit_ssp{};
  std::optional<double> min_wave_limit{};
  std::optional<double> min_diffusion_limit{};

  /// When empty: that of the starting scheme, if there is one. 0 asks for none.
  std::optional<int> embedded_order{};
  /// Bound on the ratios B, C and E of `embedded_quality`. Lower gives a more faithful estimate, at some
  /// cost.
  double max_embedded_ratio = 6;
  std::optional<int> dense_order{};  ///< As `embedded_order`.

  std::vector<std::complex<double>>
      spectrum{};  ///< For the step objective: the eigenvalues of the explicit term.
  /// For the stiff error: the range of stiffness to train on, beside a step of 0.1, and which problems are
  /// drawn.
  double min_epsilon = 1e-6;
  double max_epsilon = 1;
  int training_seed = 1;

  /// For the longest step or real interval: |R(z)| <= 1 - damping wherever the step puts Re z <= -1.
  double damping = 0;

  int weak_stage_order = 1;                ///< Of the implicit tableau, or the only one.
  std::optional<double> max_next_error{};  ///< Bound on the error norm one order above the principal one.
  bool ssp_outputs = false;  ///< The embedded weights and the dense output have the SSP coefficient too.

  [[nodiscard]] bool is_pair() const;
  /// Whether the result has a TVD certificate: for weights theta, or for its own parachute.
  [[nodiscard]] bool has_blend() const;

  /// What to optimise when the user names nothing: the paper's sum where there is a blend, and otherwise the
  /// SSP coefficient; but the weight of a pair's own parachute, the step for a spectrum, and the error where
  /// the request is that of a general solver.
  [[nodiscard]] Objective default_objective() const;

  /// Throws InputError with the reason when the fields are out of range or contradict each other.
  void check() const;

  /// The options of `tabopt search` that state this problem. Defaults are left out, but for the first three.
  [[nodiscard]] std::string command_line() const;
};

inline constexpr int max_search_stages = 16;
inline constexpr int max_search_order = 6;

}  // namespace tabopt
