#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/tableau/deadline.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct PolishOptions {
  int digits = 40;  ///< The equations will hold to 10^-digits, and the inequalities exactly.
  /// When empty: the scheme's claim, or else the order whose conditions hold to 1%.
  std::optional<int> order{};
  double max_move = 0.01;  ///< Refuse to change a number by more than this.
  /// Called before each try, which keeps more structure than the last. Once it returns false, the best so far
  /// is the result.
  std::function<bool(int finished, int tries)> on_progress{};
  Deadline deadline{};                       ///< The same holds once it passes.
  std::vector<DesignProperty> properties{};  ///< Your own, which will hold as the claims do.
};

struct PolishSummary {
  std::optional<Scheme> scheme;
  double distance = 0;      ///< The Euclidean norm of the change, over all numbers.
  double largest_move = 0;  ///< The largest change of one number,
  std::string moved_most;   ///< and that number's name.
  std::string explanation;  ///< Without a scheme: why none was found.
  /// What the given digits had to within their rounding, without claiming it, and had to be imposed.
  std::vector<std::string> restored{};
  bool cut_short = false;  ///< By the deadline, or by `on_progress`.
  std::vector<std::string> warnings{};
  std::vector<std::string> notes{};
};

/// The nearest scheme whose claims hold. Zeros stay zero; equal entries, equal row sums and entries that are
/// simple fractions stay so where the claims allow it. So does what the digits have to within their rounding:
/// further orders, stability and its limits, and a 2N form.
/// Throws InputError on bad options.
PolishSummary polish(const Scheme& scheme, const PolishOptions& options = {});

}  // namespace tabopt
