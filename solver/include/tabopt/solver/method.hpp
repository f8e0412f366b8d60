#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include <tabopt/tableau/blend.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

enum class SolveMode {
  mood,       ///< The candidate wherever the detector accepts it, and otherwise the blend.
  tvd,        ///< The blend alone.
  unlimited,  ///< The candidate alone.
};

/// How a run steps in time.
struct Method {
  Scheme scheme;  ///< A diagonally implicit pair. Its blend is the parachute.
  SolveMode mode = SolveMode::mood;
  std::optional<Scheme> candidate{};  ///< Its pair replaces the scheme's own as the top level.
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
};

/// With `need_a_stable`, and no candidate given, MOOD takes ARS(4,4,3) in place of a pair that is not
/// A-stable. Throws InputError unless the scheme and the candidate are diagonally implicit pairs.
MethodPlan plan_method(const Method& method, bool need_a_stable = false);

/// A scheme's pair, and its blend, for a Stepper or a Cascade. Without theta the blend is the pair itself.
/// Both throw InputError unless the scheme is a diagonally implicit pair.
StageForm<double> pair_form(const Scheme& scheme);
StageForm<double> blend_form(const Scheme& scheme);

/// `count` steps of IMEX1 as one scheme, which is TVD up to lambda = count. Throws InputError past the limit
/// on stages.
Scheme substepped_imex1(std::size_t count);

}  // namespace tabopt
