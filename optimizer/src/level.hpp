#pragma once

#include <optional>

#include "convex_model.hpp"
#include "model.hpp"
#include "pool.hpp"
#include "random.hpp"
#include "slsqp.hpp"

namespace tabopt {

/// A problem at one number of stages, ready for starts. It is immutable, so threads can share it.
class Level {
 public:
  explicit Level(Specification spec);

  [[nodiscard]] const Specification& spec() const { return spec_; }

  /// One start and its climb. The start is random, or a change to a member of `own`, or a member of `below`
  /// with one more stage. The result depends on the arguments alone.
  [[nodiscard]] std::optional<Candidate> start(Random& random, const Pool& own, const Level* lower,
                                               const Pool* below, const StopRequest& stop) const;

  /// The local optimum that a given scheme leads to.
  [[nodiscard]] std::optional<Candidate> climb_from(const Entries& entries) const;

  /// A local optimum again, to nearly the accuracy of doubles.
  [[nodiscard]] std::optional<Candidate> sharpen(const Entries& entries) const;

  [[nodiscard]] double score(const Entries& entries) const;

  /// A scheme of the level below with an unused stage added, which is no worse.
  [[nodiscard]] Entries with_unused_stage(const Level& lower, const Entries& entries) const;
  /// That scheme as a candidate, if it meets this level's constraints.
  [[nodiscard]] std::optional<Candidate> embed(const Level& lower, const Entries& entries) const;

 private:
  /// The scheme that a start derives from. A random start has none.
  struct Parent {
    const Level* level = nullptr;
    const Entries* entries = nullptr;
  };

  [[nodiscard]] std::optional<Candidate> butcher_start(const Parent& parent, Random& random,
                                                       const StopRequest& stop) const;
  [[nodiscard]] std::optional<Candidate> convex_start(const Parent& parent, Random& random,
                                                      const StopRequest& stop) const;
  [[nodiscard]] Entries random_entries(Random& random) const;

  Specification spec_;
  ButcherModel butcher_;
  std::optional<ButcherModel> relaxed_;  ///< In the same coordinates.
  std::optional<ConvexModel> convex_;
};

}  // namespace tabopt
