#pragma once

#include "families/butcher.hpp"

namespace tabopt::optimizer {

/// Starts that find their tableaux first and their embedded weights then. The floors on an estimate are not
/// convex, and from a poor start they bar the way to the valleys with large entries.
class LateEstimate {
 public:
  /// Whether the specification has both an estimate and tableaux to find.
  static bool suits(const Specification& spec);

  /// Both must outlive this.
  LateEstimate(const Specification& spec, const ButcherModel& full);

  [[nodiscard]] std::optional<Candidate> optimum_from(const Entries& entries, const WarmStart& warm_start,
                                                      Random& random, const StopRequest& stop) const;

 private:
  [[nodiscard]] Point with_estimate(Entries entries, Random& random) const;

  const Specification& spec_;
  const ButcherModel& full_;
  ButcherModel bare_;  ///< Without embedded weights.
  Indices weights_;    ///< Their places among the full model's unknowns.
};

}  // namespace tabopt::optimizer
