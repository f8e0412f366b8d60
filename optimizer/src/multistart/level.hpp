#pragma once

#include <optional>

#include "families/butcher.hpp"

namespace tabopt::optimizer {

/// A level's first starts aim at a good point soon, and its later ones at missing none.
inline constexpr std::uint64_t early_starts = 64;

/// A problem at one number of stages, ready for starts. It is immutable, so threads can share it.
class Level {
 public:
  /// Starts also derive from the `anchor`, if there is one, whether or not it is among the best.
  explicit Level(Specification spec, Entries anchor = {});
  Level(const Level&) = delete;
  Level& operator=(const Level&) = delete;

  [[nodiscard]] const Specification& spec() const { return spec_; }
  [[nodiscard]] const ButcherCoordinates& coordinates() const { return butcher_; }

  /// One start and its climb. The start is random, or a change to a member of `own`, or a member of `below`
  /// with one more stage. The result depends on the arguments alone.
  [[nodiscard]] std::optional<Candidate> start(Random& random, const Pool& own, const Level* lower,
                                               const Pool* below, const StopRequest& stop) const;

  /// The local optimum that a given scheme leads to.
  [[nodiscard]] std::optional<Candidate> optimum_from(const Entries& entries,
                                                      const StopRequest& stop = {}) const;

  /// A scheme of the level below with an unused stage added, if it meets this level's constraints.
  [[nodiscard]] std::optional<Candidate> embed(const Level& lower, const Entries& entries) const;

 private:
  [[nodiscard]] const ButcherModel& butcher() const { return butcher_.butcher(); }

  Specification spec_;
  Entries anchor_;
  ButcherCoordinates butcher_;
  std::unique_ptr<const Coordinates> special_;
};

}  // namespace tabopt::optimizer
