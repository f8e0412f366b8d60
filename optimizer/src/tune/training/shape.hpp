#pragma once

#include <memory>
#include <optional>
#include <vector>

#include <tabopt/optimizer/tune.hpp>

#include "multistart/level.hpp"

namespace tabopt::optimizer {

/// The problem of `search` whose schemes `tune` may return, at this number of stages and this order.
Problem tuning_problem(Family family, const TuneOptions& options, int stages, int order);

/// What a descent on a surrogate minimises, and what it must keep.
struct Descent {
  std::shared_ptr<const Routine> residuals;  ///< Of the tableaux' entries.
  std::shared_ptr<const Routine> margins;    ///< Of the same. None may be negative. It may be null.
  double stiffness = 0;  ///< The weight of the distance from the start, as a further residual.
  int iterations = 0;
};

/// The schemes of one number of stages and one order that meet the user's constraints, and moves among them.
/// A move returns nothing if it ends outside. It is immutable, so threads can share it.
class Shape {
 public:
  Shape(const Problem& problem, const std::vector<DesignProperty>& properties);

  [[nodiscard]] const Problem& problem() const { return problem_; }
  [[nodiscard]] const Specification& spec() const { return level_.spec(); }
  [[nodiscard]] Tableaux<double> tableaux(const Entries& entries) const;
  /// Of a scheme with these stages, which need not meet the constraints.
  [[nodiscard]] Entries entries_of(const Scheme& scheme) const;
  /// Of a Routine of a Descent.
  [[nodiscard]] std::vector<double> values(const Routine& routine, const Entries& entries) const;

  /// A scheme with a small principal error norm, from a random start.
  [[nodiscard]] std::optional<Entries> random_scheme(Random& random, const StopRequest& stop) const;
  /// The nearest scheme, which keeps the simplifying assumptions that hold.
  [[nodiscard]] std::optional<Entries> nearest(const Entries& entries) const;
  /// One at about this distance, in a random direction.
  [[nodiscard]] std::optional<Entries> neighbour(const Entries& entries, double distance,
                                                 Random& random) const;
  /// One near a scheme with a stage fewer.
  [[nodiscard]] std::optional<Entries> grown(const Shape& smaller, const Entries& entries,
                                             Random& random) const;
  [[nodiscard]] std::optional<Entries> descend(const Entries& entries, const Descent& descent) const;

  /// The scheme with digits on which its claims and the constraints hold.
  [[nodiscard]] std::optional<Scheme> certified(const Entries& entries) const;

 private:
  /// The first entries, which are all that a Routine of a Descent is given.
  [[nodiscard]] std::size_t tableau_entries() const { return spec().layout.theta(0); }
  [[nodiscard]] const ButcherModel& butcher() const { return level_.coordinates().butcher(); }
  [[nodiscard]] Indices assumptions(const Entries& entries) const;
  [[nodiscard]] std::optional<Entries> projected(Point x, const Indices& assumptions) const;

  Problem problem_;
  Level level_;
};

}  // namespace tabopt::optimizer
