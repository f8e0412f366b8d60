#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "tune/training/member.hpp"
#include "tune/training/shapes.hpp"
#include "tune/training/spectrum.hpp"
#include "tune/training/surrogate.hpp"

namespace tabopt::optimizer {

/// Schemes of several shapes, which compete for the least work on the training runs. In each round every one
/// descends on a surrogate of those runs, the best breed new ones, and the worst drop out.
class Population {
 public:
  /// `work` is what the runs of one scheme may cost. The other arguments must outlive it.
  Population(Runner& runner, const TrainingSet& set, const SearchOptions& options, Shapes& shapes,
             double work, const Deadline& deadline);

  /// The least cost first.
  [[nodiscard]] const std::vector<Member>& members() const { return members_; }
  /// The best that have reached the error asked for, whatever became of them, and then the members.
  [[nodiscard]] std::vector<Member> finalists() const;

  /// Runs them, with more steps until they are stable, and takes in those that finish.
  void admit(std::vector<Member> newcomers);
  /// Starts from the precedents, and from random schemes until there are enough or `soon` has passed.
  void populate(const Deadline& soon);

  /// `progress` goes from 0 in the first round to 1 in the last.
  void advance(double progress);

 private:
  /// Where a descent ended, and the errors that the surrogate predicts at its two ends. One that failed has
  /// no entries.
  struct Move {
    Entries entries;
    double before = infinity;
    double after = infinity;
  };
  using Mover = std::function<std::optional<Move>(std::size_t, Random&)>;

  std::vector<Move> move_all(std::size_t count, const Mover& mover);
  [[nodiscard]] std::optional<Move> descend(const Member& from, const Member& centre, int iterations) const;
  [[nodiscard]] Observation observation_of(const Member& member) const;
  [[nodiscard]] double step_of(const Member& member) const;

  void run(std::vector<Member>& trials, const std::vector<double>& predicted = {});
  void check_on_whole_paths(std::vector<Member>& trials);
  void suspect(const Member& member, std::size_t window);

  void probe(std::size_t each);
  void record(const Member& member);
  std::pair<Member, const Member*> conceive();
  [[nodiscard]] std::optional<Move> bear(Member child, const Member& parent, Random& random) const;
  void improve(std::size_t births);
  void cull(double progress);

  Runner& runner_;
  const TrainingSet& set_;
  const SearchOptions& options_;
  Shapes& shapes_;
  Deadline deadline_;
  Random random_;
  Windows windows_;
  Surrogate surrogate_;
  MeasuredSpectrum spectrum_;
  std::vector<Suspect> suspects_;
  std::vector<Member> members_;
  std::vector<Member> records_;  ///< One of each shape, the least cost first.
  std::uint64_t batches_ = 0;
  std::uint64_t rounds_ = 0;
};

}  // namespace tabopt::optimizer
