#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/design.hpp>

namespace tabopt {

struct ExtendOptions {
  static constexpr std::uint64_t default_restarts = 40;

  std::optional<int> embedded_order{};
  std::optional<int> dense_order{};
  SearchOptions search{};                    ///< It takes no target, starting scheme, checkpoint or cluster.
  std::vector<DesignProperty> properties{};  ///< Your own, which polishing keeps.
};

struct ExtendSummary {
  std::optional<Scheme> scheme;
  double largest_move = 0;  ///< Of the given numbers, which are polished first unless they hold to 34 digits.
  std::string explanation;  ///< Without a scheme: why none was found.
  std::vector<std::string> warnings;
  std::vector<std::string> notes{};
};

/// The scheme with embedded weights, dense output or both, in place of any that it has. The weights are those
/// with the least ratios of `embedded_quality`, and the dense output has the least error over the step. Both
/// are certified, and where the scheme has its own of the same order, they are at least as good. One time
/// limit serves the whole call. Throws InputError on bad options.
///
///     const ExtendSummary adaptive = extend(catalogue_scheme("ars343").value(), {.embedded_order = 2});
ExtendSummary extend(const Scheme& scheme, const ExtendOptions& options);

}  // namespace tabopt
