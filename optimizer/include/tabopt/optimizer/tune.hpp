#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/optimizer/rank.hpp>

namespace tabopt {

/// What a tuned scheme has unless it is told otherwise: abscissae from 0 to 1, no TVD
/// blend, and in an implicit tableau L-stability and equal diagonal entries.
Problem tuning_constraints();

struct TuneOptions : StudyOptions {
  /// Without a time limit or a number of restarts.
  static constexpr double default_time_limit = 120;

  std::optional<int> stages{};  ///< Chosen when empty, as is the order.
  std::optional<int> order{};
  /// As for `search`. Its stages, order, family and objective are not read.
  Problem constraints = tuning_constraints();
  std::vector<DesignProperty> properties{};  ///< Your own, which the result has too.
  /// The scheme in use today. The result is of its kind, has embedded weights if it has, and is compared with
  /// it.
  std::optional<Scheme> replace{};
  /// Embedded weights of one order less, unless `constraints` names their order.
  bool embedded = false;
};

/// The tuned scheme against another one at one error, on the held-out runs. Above 1 is better.
struct MeasuredGain {
  double error = 0;
  std::string rival;
  double work = 0;  ///< The geometric mean over the runs.
  double rival_work = 0;
  double gain = 1;        ///< The rival's work over the scheme's, in the geometric mean.
  double worst_gain = 1;  ///< In the worst run.
  /// The rival's error over the scheme's, with the work in which the rival reaches `error`.
  double error_gain = 1;
  double worst_error_gain = 1;
  double best_gain = 1;  ///< In work, in the best run.
};

struct TuneSummary {
  std::string equation;
  double error = 0;
  bool work_is_solves = true;
  /// The tuned scheme, certified as a result of `search` is; or without a gain the best published one, or
  /// the one to replace. A warning then names the constraints that it lacks. Empty if the time ended before
  /// either was known.
  std::optional<Scheme> scheme;
  bool tuned = false;  ///< Whether it is a new one.
  std::string rival;   ///< The best published scheme at the error asked for.
  /// In work over that one, on the held-out runs; or on the whole of a single path, if that is clearly less.
  /// It is 1 unless `tuned` and measured.
  double gain = 1;
  /// Of the best scheme that training found, also where it lost: at the error asked for, then at ten times
  /// and at a tenth of it, each against the best published scheme there. One that could not be measured is
  /// left out.
  std::vector<MeasuredGain> gains;
  std::optional<MeasuredGain> over_replaced;
  /// On the held-out runs, for a plot: that scheme first, under the name "tuned", and then its rivals.
  std::vector<RankedScheme> curves;
  std::size_t training_starts = 0;
  std::size_t held_out_runs = 0;
  bool held_out_are_stretches = false;  ///< Of the path from a single start, and not other starts.
  std::uint64_t runs = 0;
  std::uint64_t failed_runs = 0;
  std::uint64_t rounds = 0;
  double seconds = 0;
  StopReason stopped = StopReason::restarts;
  std::string advice;  ///< Unless `tuned`: why not.
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
  /// Without a gain: `scheme` is the one to replace, since that beats `rival`.
  bool keeps_replaced = false;
};

/// Designs a scheme that reaches the error on this equation with the least work, and measures it against the
/// best published one on runs that neither trained nor chose it. Throws InputError on bad options, and if no
/// run gives a reference.
TuneSummary tune(Equation& equation, const TuneOptions& options = {});

/// The report, as the command prints it.
std::string render_text(const TuneSummary& summary);
std::string render_json(const TuneSummary& summary);

}  // namespace tabopt
