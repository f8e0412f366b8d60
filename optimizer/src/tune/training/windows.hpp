#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "numerics/random.hpp"
#include "tune/training.hpp"

namespace tabopt::optimizer {

/// A scheme with the steps that it would take over the equation's whole span, from a start of mean
/// difficulty.
struct Attempt {
  Tableaux<double> scheme;
  int order = 1;
  double steps = 1;
};

/// A stretch whose weights make the error asked for 1.
struct Window : Stretch {
  double pace = 1;  ///< Its steps are this many times shorter than the mean, as the best precedent's must be.
};

struct WindowErrors {
  /// Those of all windows as one short vector, whose length is about 1 at the error asked for. It is empty if
  /// a run failed or blew up.
  std::vector<double> sketch{};
  std::size_t worst = 0;  ///< The window with the largest.
};

/// The runs that train a scheme. They are whole paths where those are cheap enough, since only they show how
/// errors add up. Otherwise they are stretches of one length, spread over the paths and over time.
class Windows {
 public:
  /// `work` is what one scheme may cost in all of them. The runner and the set must outlive this.
  Windows(Runner& runner, const TrainingSet& set, double work, Random& random, const Deadline& deadline);

  [[nodiscard]] std::size_t size() const { return windows_.size(); }
  [[nodiscard]] bool are_whole() const { return wholes_.empty(); }
  /// One that starts from a known state, at or soon after the start of that window. Null if there is none.
  [[nodiscard]] const Window* resumable(std::size_t window) const {
    return resumable_.empty() ? nullptr : &resumable_[window];
  }

  std::vector<WindowErrors> errors(std::span<const Attempt> attempts, const Deadline& deadline);

  /// Unless the windows are whole: for each attempt, the root mean square of its errors on some whole paths.
  /// It is infinite if a run failed.
  std::vector<double> whole_errors(std::span<const Attempt> attempts, const Deadline& deadline);

 private:
  /// One run, whose number of steps had to be whole.
  struct Result {
    RunOutcome outcome;
    double correction = 1;  ///< What its error would be multiplied by at the step that was meant.
    double error = 0;       ///< With that correction.
  };

  void spread(std::size_t count, std::optional<std::size_t> length, Random& random);
  [[nodiscard]] Window window(std::size_t path, std::size_t first, std::size_t last) const;
  std::vector<Result> run(std::span<const Attempt> attempts, const std::vector<Window>& windows,
                          const Deadline& deadline);
  void calibrate(Random& random, const Deadline& deadline);

  Runner& runner_;
  const TrainingSet& set_;
  std::vector<Window> windows_;
  std::vector<Window> wholes_;
  std::vector<Window> resumable_;
};

/// The best precedent, at the steps in which it reaches the error.
Attempt rival_of(const TrainingSet& set);

}  // namespace tabopt::optimizer
