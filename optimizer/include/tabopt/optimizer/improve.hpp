#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/optimizer/design.hpp>

namespace tabopt {

/// A property that `improve` keeps where the scheme has it, unless it is released.
struct KeptProperty {
  std::string_view name;
  std::string_view meaning;
};
std::vector<KeptProperty> kept_properties();

struct ImproveOptions {
  static constexpr std::uint64_t default_restarts = 150;

  std::vector<std::string> release{};  ///< Names from `kept_properties`.
  int add_stages = 0;
  // The training problems, as in a Problem.
  double min_epsilon = Problem().min_epsilon;
  double max_epsilon = Problem().max_epsilon;
  int training_seed = Problem().training_seed;
  /// It takes no starting scheme, and `start_argument` stands for the scheme in the command that the result
  /// records. A target is a value of the objective.
  SearchOptions search{};
  /// Your own, which the result has too. `release` and the summary know them by their names.
  std::vector<DesignProperty> properties{};
};

/// What releasing one property brought.
struct Binding {
  std::string name;  ///< Or several, with commas between, where none gained alone.
  double gain = 1;   ///< That a few starts reached without it, and that was certified.
};

/// `scheme` is empty unless it is better. `objective` is its error norm if it is explicit, and otherwise its
/// error on the training problems over the given scheme's.
struct ImproveSummary : SearchSummary {
  Objective minimised = Objective::stiff_error;
  double gain = 1;  ///< The given scheme's objective over the best that was found.
  /// The given scheme with the claims that it was taken to make, and its digits polished until they hold.
  std::optional<Scheme> original;
  double largest_move = 0;        ///< Of that polishing.
  std::vector<std::string> kept;  ///< The properties that it has, and that were not released.
  std::vector<Binding> binding;   ///< Without a gain: those whose release brought one, the largest first.
  /// Without a gain: the properties whose release was not tried to the end, for lack of time.
  std::vector<std::string> undecided{};
  /// Whether the error terms of the given order vanish. `gain` then compares with round-off, and means
  /// nothing.
  bool order_rose = false;
};

/// A scheme with the stages, order and structure of the given one, no worse in any stability property that
/// `verify` reports or in its embedded method, and with less error. It is certified as a result of `search`
/// is. One time limit serves the whole call. Throws InputError on bad options, and unless the scheme is
/// explicit or diagonally implicit.
///
///     const Scheme better = improve(catalogue_scheme("ars443").value()).scheme.value();
ImproveSummary improve(const Scheme& scheme, const ImproveOptions& options = {});

}  // namespace tabopt
