#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class Objective {
  sum,     ///< Maximise lambda + the sum of theta.
  weight,  ///< Maximise the last theta.
  cfl,     ///< Maximise lambda.
  ssp,     ///< Maximise the SSP coefficient.
  error,   ///< Minimise the principal error norm.
};

enum class Family {
  ars,     ///< A pair with an explicit first stage and a zero first implicit column.
  type_a,  ///< A pair with a_11 != 0, and therefore c~ != c.
  ck,      ///< A pair with an explicit first stage and a free first implicit column. It has no TVD blend.
  erk,     ///< One explicit method.
  dirk,    ///< One diagonally implicit method.
  sdirk,   ///< The same, with equal diagonal entries.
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

  [[nodiscard]] bool is_pair() const;
  /// Whether the result has weights theta and a TVD certificate.
  [[nodiscard]] bool has_blend() const;

  /// Throws InputError with the reason when the fields are out of range or contradict each other.
  void check() const;

  /// The options of `tabopt search` that state this problem. Defaults are left out, but for the first three.
  [[nodiscard]] std::string command_line() const;
};

inline constexpr int max_search_stages = 16;
inline constexpr int max_search_order = 5;

}  // namespace tabopt
