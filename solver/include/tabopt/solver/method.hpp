#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class SolveMode {
  mood,       ///< The candidate wherever the detector accepts it, and otherwise the blend.
  tvd,        ///< The blend alone.
  unlimited,  ///< The candidate alone.
  /// A candidate that leaves its bounds is mended where it does, and the blend is the last resort. The bounds
  /// are those of repair.hpp in a scalar problem, and on the Riemann invariants in the Euler equations. It
  /// pays with an L-stable pair.
  repair,
};

/// Whether a step that the candidate fails is made again by the parachute.
constexpr bool has_cascade(SolveMode mode) {
  return mode == SolveMode::mood || mode == SolveMode::repair;
}

/// How a run steps in time.
struct Method {
  Scheme scheme;  ///< A diagonally implicit pair. Its blend, or its embedded method, is the parachute.
  SolveMode mode = SolveMode::mood;
  std::optional<Scheme> candidate{};  ///< Its pair replaces the scheme's own as the top level.
  bool reuse_stages = true;           ///< See CascadeLevel. The paper's method does not.
};

/// A method ready to run.
struct MethodPlan {
  StageForm<double> candidate;
  std::string candidate_name;
  bool candidate_is_a_stable = false;
  double stiff_amplification = 0;  ///< Of the candidate; see the function of this name.
  /// The scheme's own pair is not A-stable, and ARS(4,4,3) stands in for it.
  bool candidate_replaced = false;

  StageForm<double> parachute;
  std::string parachute_name;
  /// The scheme has no theta and is not TVD as it stands, so IMEX1 stands in for its blend.
  bool parachute_replaced = false;
  /// The parachute's largest certified lambda for first-order upwind; empty when none is.
  std::optional<double> certified_lambda;

  bool parachute_is_embedded = false;  ///< It is the pair's own stages with the embedded weights.
  double parachute_weight = 0;         ///< Its leading error is 1 minus this, times that of IMEX1.
  bool candidate_is_l_stable = false;
};

/// With `need_a_stable`, and no candidate given, MOOD and the repair take ARS(4,4,3) in place of a pair that
/// is not A-stable. Throws InputError unless the scheme and the candidate are diagonally implicit pairs.
MethodPlan plan_method(const Method& method, bool need_a_stable = false);

/// Why a run in this mode has no TVD certificate of the scheme's own, in sentences for a user.
std::vector<std::string> parachute_warnings(SolveMode mode, const MethodPlan& plan);

/// Tells a user what MethodPlan::stiff_amplification means, in a clause.
std::string stiff_amplification_warning(double amplification);

/// A scheme's pair, and its blend, for a Stepper or a Cascade. Without theta the blend is the pair itself,
/// with the embedded weights if it claims to carry its own parachute.
/// Both throw InputError unless the scheme is a diagonally implicit pair.
StageForm<double> pair_form(const Scheme& scheme);
StageForm<double> blend_form(const Scheme& scheme);

/// `count` steps of IMEX1 as one scheme, which is TVD up to lambda = count. Throws InputError past the limit
/// on stages.
Scheme substepped_imex1(std::size_t count);

}  // namespace tabopt
