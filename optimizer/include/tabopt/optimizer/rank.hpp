#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/search.hpp>
#include <tabopt/tableau/equation.hpp>

// The work of a run is its implicit solves, or the evaluations of an explicit method. Its error is the
// Euclidean norm of the difference from a reference at the final time, over that of the reference.

namespace tabopt {

/// The terms that the schemes of a family run, and those that one scheme runs.
Terms terms_of(Family family);
Terms terms_of(const Tableaux<double>& tableaux);

struct StudyProgress {
  std::string phase;  ///< Such as "ranking the published schemes".
  std::uint64_t runs = 0;
  std::uint64_t expected_runs = 0;  ///< In all, or 0 while that is not known.
  std::optional<double> gain;       ///< While tuning: the best so far, on the training runs, which flatter.
  double seconds = 0;
};

/// What `rank` and `tune` both take.
struct StudyOptions {
  double error = 1e-5;
  /// One for each unknown, by which it is divided in both norms, where the unknowns differ in size.
  std::vector<double> scales{};
  /// The kind of scheme: a pair, an explicit method or an implicit one. By default the equation's terms
  /// decide.
  std::optional<Family> family{};
  /// The threads, the cluster, the time limit and the interrupt. `tune` also reads the seed, the checkpoint
  /// and the restarts, which are its rounds of training.
  SearchOptions search{};
  std::function<void(const StudyProgress&)> on_progress{};  ///< Called often, on the caller's thread.
};

/// One run of a scheme from each start, with steps in proportion to those that it needs there.
struct WorkPoint {
  double work = 0;         ///< The geometric mean over the runs,
  double error = 0;        ///< as is this, which is infinite if one failed.
  double worst_error = 0;  ///< The largest.
};

/// What one scheme needs to reach the error.
struct RankedScheme {
  std::string name;
  int order = 0;
  int work_per_step = 0;
  /// The geometric mean over the runs. Empty if it did not reach the error on each, with the work it was
  /// given.
  std::optional<double> work{};
  std::optional<double> worst_work{};  ///< The largest.
  bool limited_by_stability = false;   ///< With a little less work it fails, though its error has room.
  std::string failure{};               ///< Without `work`: why, for a user.
  std::vector<WorkPoint> curve{};      ///< By rising work, from about 30 times the error to a thirtieth.
  Scheme scheme{};
};

struct RankOptions : StudyOptions {
  std::vector<Scheme> also{};  ///< Your own schemes, to rank among the published ones.
  bool with_found = false;     ///< Also those of the catalogue that tabopt found.
};

struct RankSummary {
  std::string equation;
  double error = 0;
  bool work_is_solves = true;
  std::size_t starts = 0;
  std::vector<RankedScheme> schemes;  ///< The least work first.
  std::uint64_t runs = 0;
  double seconds = 0;
  StopReason stopped = StopReason::restarts;
  std::vector<std::string> warnings;
};

/// Runs the published schemes of the catalogue on the equation, and orders them by work at the error asked
/// for. Throws InputError on bad options, and if no run gives a reference.
RankSummary rank(Equation& equation, const RankOptions& options = {});

/// The report, as the command prints it.
std::string render_text(const RankSummary& summary);
std::string render_json(const RankSummary& summary);

}  // namespace tabopt
