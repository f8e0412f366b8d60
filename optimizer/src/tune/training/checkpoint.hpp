#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "multistart/pool.hpp"
#include "tune/training/member.hpp"
#include "tune/training/shapes.hpp"

namespace tabopt::optimizer {

/// Keeps the members and the number of rounds, in the format of a search's checkpoint. What the surrogate has
/// learnt is far larger, and is learnt again.
class TrainingCheckpoint {
 public:
  /// Reads the options' file, if it exists. Throws InputError if it is damaged, or of another request.
  TrainingCheckpoint(const Runner& runner, Family family, const TuneOptions& options);

  /// Takes note of the paths that train from now on. Throws InputError if one that trained before is not
  /// among them, since it might then judge.
  void train_on(const std::vector<Path>& paths);

  [[nodiscard]] std::uint64_t rounds() const { return members_.starts; }
  /// They have yet to run.
  [[nodiscard]] std::vector<Member> members(Shapes& shapes) const;

  void save(const std::vector<Member>& members, std::uint64_t rounds,
            std::vector<std::string>& warnings) const;

 private:
  std::filesystem::path path_;
  bool saves_;
  double error_;
  std::string identity_;
  Pool members_;  ///< The steps of each take the place of its score, and its shape that of its hits.
  Pool paths_;    ///< The entries of each are its fingerprint.
};

}  // namespace tabopt::optimizer
