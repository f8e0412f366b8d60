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
                                               const Pool* below, const StopRequest& stop,
                                               int* kind = nullptr) const;

  /// The local optimum that a given scheme leads to.
  [[nodiscard]] std::optional<Candidate> climb_from(const Entries& entries) const;

  /// A local optimum again, to nearly the accuracy of doubles.
  [[nodiscard]] std::optional<Candidate> sharpen(const Entries& entries) const;

  [[nodiscard]] double score(const Entries& entries) const;

  /// A scheme of the level below with an unused stage added, which is no worse.
  [[nodiscard]] std::optional<Candidate> embed(const Level& lower, const Entries& entries) const;

 private:
  [[nodiscard]] std::optional<Candidate> climb_convex(const ConvexForm<double>& form, double tolerance,
                                                      const StopRequest& stop) const;
  [[nodiscard]] Point random_point(Random& random) const;

  Specification spec_;
  ButcherModel butcher_;
  std::optional<ConvexModel> convex_;
};

}  // namespace tabopt
