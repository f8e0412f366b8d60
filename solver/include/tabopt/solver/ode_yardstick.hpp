#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/deadline.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// A fixed set of runs, each case at three numbers of steps that double.
enum class Yardstick {
  /// kaps, van-der-pol and pareschi-russo at epsilon = 1, 1e-3 and 1e-6, in 10, 20 and 40 steps.
  stiff,
  /// brusselator, relaxation and kinetics at epsilon = 1e-1, 1e-3 and 1e-6.
  other_stiff,
  /// The problems of `stiff` at epsilon = 1, and kepler.
  non_stiff,
};

/// `non_stiff` for a method that has no implicit stage, and otherwise `stiff`.
Yardstick yardstick_for(const Scheme& scheme);

/// One problem at one epsilon.
struct JudgedCase {
  std::string_view problem;
  std::optional<double> epsilon;
  std::vector<std::size_t> steps;
  std::vector<double> errors;  ///< In the max norm at the final time; infinite for a run that failed.

  /// The geometric mean of the errors.
  [[nodiscard]] double mean_error() const;
  /// Such as "kaps, epsilon 1e-06".
  [[nodiscard]] std::string label() const;
};

/// The references are computed on the first call and kept. Throws as `integrate` does.
std::vector<JudgedCase> judge(const Scheme& scheme, Yardstick yardstick);

/// The old scheme's error over the new one's at the same steps, so that above 1 is better.
struct Gain {
  double mean = 1;            ///< The geometric mean over all runs.
  std::vector<double> cases;  ///< That over the runs of each case.
  std::size_t worst = 0;      ///< The index of the case with the least gain.
};

/// Both lists come from one yardstick. Errors count as at least round-off, and a failed run as an error of 1.
///
///     const double factor = gain(judge(old_pair, Yardstick::stiff), judge(new_pair, Yardstick::stiff)).mean;
Gain gain(const std::vector<JudgedCase>& old_scheme, const std::vector<JudgedCase>& new_scheme);

/// Two schemes on one yardstick.
struct JudgedPair {
  Yardstick yardstick = Yardstick::stiff;
  std::vector<JudgedCase> given;
  std::vector<JudgedCase> improved;
  Gain gain;

  /// "the judging problems" or "other kinds".
  [[nodiscard]] std::string_view heading() const;
};

/// What runs say of a scheme that is meant to replace another.
struct Judgement {
  std::optional<JudgedPair> judged;       ///< On the given scheme's own yardstick.
  std::optional<JudgedPair> other_kinds;  ///< Only for a scheme with an implicit stage.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

/// When a search must end if the judging is to meet `deadline`.
Deadline before_judging(const Deadline& deadline);

/// Runs both schemes on each yardstick that suits them. One that is not finished by the deadline is left
/// out, with a warning. The runs are short, so they get a little grace.
Judgement judge_improvement(const Scheme& given, const Scheme& improved, const Deadline& deadline = {});

}  // namespace tabopt
