#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/problem.hpp>
#include <tabopt/optimizer/stability_polynomial.hpp>
#include <tabopt/tableau/deadline.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// Processes that run one search together, such as MPI ranks. Each calls `search` with the same arguments.
class Cluster {
 public:
  virtual ~Cluster() = default;
  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// Waits for every process, and returns what each one passed, by rank.
  virtual std::vector<std::vector<double>> all_gather(const std::vector<double>& mine) = 0;
};

struct SearchProgress {
  std::uint64_t restarts = 0;
  std::optional<std::uint64_t> planned;  ///< Empty when only a time limit or a target ends the search.
  int stages = 0;                        ///< Of `best`; below the problem's at first.
  std::optional<double> best;            ///< The objective, not yet certified.
  double seconds = 0;
};

struct SearchOptions {
  static constexpr std::uint64_t default_restarts = 500;

  /// Starts at the problem's number of stages; each smaller number gets as many. When empty: no limit with a
  /// time limit, 20 times the default with a target, and otherwise the default.
  std::optional<std::uint64_t> restarts;
  std::uint64_t seed = 1;
  int batch = 32;   ///< Starts that run between two updates of the best points. It changes the result.
  int threads = 0;  ///< 0 uses every core. It does not change the result.
  std::optional<double> time_limit;  ///< In seconds.
  std::optional<double> target;      ///< Stop once a scheme within 1e-6 of this, or better, is certified.
  std::optional<Scheme> start;       ///< A scheme to climb from, with at most the problem's stages.
  std::string start_argument = "SCHEME";  ///< What stands for it in the command that the result records.
  std::filesystem::path checkpoint;  ///< Saved about every second, and resumed if it exists. Empty for none.

  Cluster* cluster = nullptr;                              ///< Does not change the result.
  std::function<bool()> interrupted;                       ///< Polled from all threads.
  std::function<void(const SearchProgress&)> on_progress;  ///< Called often, on the caller's thread.

  std::string spectrum_argument =
      "FILE";  ///< What stands for the spectrum in the command that the result records.

  /// Also ends the search. A caller that runs several searches hands each its own deadline, or a share of it.
  /// Unlike `time_limit`, it does not lift the default number of restarts.
  Deadline deadline{};

  /// These options with the clock running: `deadline` now also passes after `time_limit`, and on an
  /// interrupt.
  [[nodiscard]] SearchOptions started() const;

  /// Throws InputError with the reason when a field is out of range.
  void check() const;
};

enum class StopReason { restarts, target, time_limit, interrupt, impossible };

struct SearchSummary {
  /// Certified on its own digits: every inequality and bound holds exactly, and every equation to 1e-30.
  std::optional<Scheme> scheme;
  double objective = 0;        ///< Of `scheme`.
  std::uint64_t restarts = 0;  ///< Finished at the problem's number of stages.
  std::uint64_t feasible = 0;  ///< Of those, the ones that met the constraints,
  std::uint64_t hits = 0;      ///< and the ones that reached the best value.
  std::uint64_t resumed = 0;   ///< The restarts that came from the checkpoint.
  double seconds = 0;
  StopReason stopped = StopReason::restarts;
  std::string advice;  ///< Without a scheme: why, and what to relax.
  std::vector<std::string> warnings;
  std::vector<std::string> notes{};  ///< What the scheme is good for, and what to try next.
  /// With a scheme, where the objective is the step or an interval, unless the deadline left no time for it.
  std::optional<StepReport> step{};
};

/// An explicit method that is asked only for a long step is built from its optimal stability polynomial.
/// Otherwise this finds the best scheme it can, by local optimisation with NLopt from many starts. It climbs
/// through the numbers of stages, so for equal options one more stage never gives a worse result, unless the
/// objective is the wave error, which pays for every stage. Throws InputError on a bad problem, option,
/// starting scheme or checkpoint.
SearchSummary search(const Problem& problem, const SearchOptions& options = {});

/// "restarts", "target", "time-limit", "interrupt" or "impossible".
const char* name_of(StopReason reason);

}  // namespace tabopt
