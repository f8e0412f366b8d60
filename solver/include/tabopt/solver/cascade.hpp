#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <tabopt/solver/model.hpp>
#include <tabopt/solver/stepper.hpp>

namespace tabopt {

/// Judges the result of a step.
class Detector {
 public:
  Detector() = default;
  Detector(const Detector&) = delete;
  Detector(Detector&&) = delete;
  Detector& operator=(const Detector&) = delete;
  Detector& operator=(Detector&&) = delete;
  virtual ~Detector() = default;

  /// Whether `candidate` may follow `previous`. The last level of a cascade is shown to the detector too, but
  /// taken whatever the answer, so the last candidate that a detector saw is always the new state.
  virtual bool accepts(std::span<const double> previous, std::span<const double> candidate) = 0;

  /// Optional: mends in place the candidate that accepts() has just refused, and returns true to have it
  /// judged again. After false the candidate is dropped, whatever it holds. The last level is never repaired.
  virtual bool repair(std::span<double> /*candidate*/) { return false; }
};

struct Extent {
  double min = 0;
  double max = 0;

  [[nodiscard]] double width() const { return max - min; }

  /// Widens the range to hold `other`.
  void include(const Extent& other) {
    min = other.min < min ? other.min : min;
    max = other.max > max ? other.max : max;
  }
};

/// The least and the greatest of `values`; both are NaN if any value is not finite.
[[nodiscard]] Extent extent_of(std::span<const double> values);

/// The maximum principle of a scalar law: accepts a state within `bounds`, give or take `slack` for
/// round-off.
class BoundsDetector final : public Detector {
 public:
  explicit BoundsDetector(Extent bounds, double slack = 1e-14)
      : bounds_{bounds.min - slack, bounds.max + slack} {}

  bool accepts(std::span<const double> previous, std::span<const double> candidate) override;

  /// The range of the last candidate.
  [[nodiscard]] const Extent& seen() const { return seen_; }

 private:
  Extent bounds_;
  Extent seen_;
};

/// A method in time and a discretisation in space. The model must outlive the cascade.
struct CascadeLevel {
  StageForm<double> form;
  ImexModel* model = nullptr;
  /// Whether to take over the first stages of the level above, where that has the same model and the same
  /// rows. A blend shares those of weight 1 with its pair, and an embedded parachute all of them.
  bool reuse_stages = true;
};

/// The MOOD procedure (Michel-Dansac and Thomann 2022, Algorithm 1): each level makes the step again
/// until the detector accepts one, as it is or repaired. The last level is the parachute. A step allocates
/// nothing.
class Cascade {
 public:
  /// For states of `size` numbers. Throws InputError for a form that the stepper cannot run, and
  /// std::invalid_argument if there is no level or one lacks a model.
  Cascade(std::vector<CascadeLevel> levels, std::size_t size, int threads = 1);

  /// Advances `w` by `dt`, trying the levels from `first_level` on, and returns the one it took.
  std::size_t advance(State& w, double dt, Detector& detector, std::size_t first_level = 0);

  /// Takes back the step that advance() has just made, for instance because even the parachute failed.
  /// Throws std::logic_error if there is none.
  void undo(State& w);

  /// Steps taken at each level.
  [[nodiscard]] const std::vector<std::size_t>& counts() const { return counts_; }

  /// Steps that were taken after Detector::repair. They are among the counts.
  [[nodiscard]] std::size_t repairs() const { return repairs_; }

  /// Implicit solves so far, those of rejected candidates included.
  [[nodiscard]] std::size_t implicit_solves() const { return stepper_.implicit_solves(); }

 private:
  std::vector<CascadeLevel> levels_;
  std::vector<std::size_t> counts_;
  std::vector<std::size_t> shared_;  ///< The stages that each level takes from the one above, and then a 0.
  Stepper stepper_;
  State* previous_ = nullptr;
  std::size_t last_level_ = 0;
  std::size_t repairs_ = 0;
  bool last_was_repaired_ = false;
};

}  // namespace tabopt
