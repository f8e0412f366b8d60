#include "tune/training/checkpoint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

#include "multistart/checkpoint.hpp"

namespace tabopt::optimizer {
namespace {

/// A shape is saved as its stages times this, plus its order.
constexpr std::uint64_t shape_base = 100;
constexpr std::size_t fingerprint_length = 4;

/// Random projections of the last state, over its norm. Another reference of the same path differs by less
/// than the error asked for.
Candidate fingerprint_of(const Path& path) {
  const Stretch whole = path.whole();
  Random random{0};
  Candidate fingerprint{0, Entries(fingerprint_length)};
  for (std::size_t i = 0; i < whole.reference.size(); ++i) {
    for (double& projection : fingerprint.entries)
      projection += random.uniform(-1, 1) * whole.weights[i] * whole.reference[i];
  }
  return fingerprint;
}

}  // namespace

TrainingCheckpoint::TrainingCheckpoint(const Runner& runner, Family family, const TuneOptions& options)
    : path_(options.search.checkpoint),
      saves_(!path_.empty() && (options.search.cluster == nullptr || options.search.cluster->rank() == 0)),
      error_(options.error),
      identity_(fmt::format(
          "tune {} --error {} --seed {} {}", runner.description().name, options.error, options.search.seed,
          tuning_problem(family, options, options.stages.value_or(0), options.order.value_or(0))
              .command_line())) {
  if (!options.scales.empty())
    identity_ +=
        ", with scales of the checksum " + checksum(fmt::format("{}", fmt::join(options.scales, " ")));
  if (saves_) check_writable(path_);
  std::error_code ignored;
  if (path_.empty() || !std::filesystem::exists(path_, ignored)) return;
  const std::vector<Pool> pools = load_checkpoint(path_, identity_, {any_size, fingerprint_length});
  members_ = pools.front();
  paths_ = pools.back();
}

void TrainingCheckpoint::train_on(const std::vector<Path>& paths) {
  std::vector<Candidate> now = map_entries(paths, fingerprint_of);
  for (const Candidate& before : paths_.members) {
    const auto same = [&](const Candidate& path) {
      return (view(path.entries) - view(before.entries)).norm() < error_;
    };
    if (std::ranges::none_of(now, same)) {
      throw InputError(path_.string(),
                       "the checkpoint was trained on another equation, or on a start that does not train "
                       "now and so might judge. "
                       "Give the same equation, the same starts in the same order, and as much time. The "
                       "file is untouched");
    }
  }
  paths_.members = std::move(now);
}

std::vector<Member> TrainingCheckpoint::members(Shapes& shapes) const {
  return map_entries(members_.members, [&](const Candidate& saved) {
    const std::uint64_t stages = saved.hits / shape_base;
    const Shape* shape = stages <= max_search_stages ? shapes.find(static_cast<int>(stages),
                                                                   static_cast<int>(saved.hits % shape_base))
                                                     : nullptr;
    if (shape == nullptr || saved.entries.size() != shape->spec().layout.size() || !(saved.score >= 1))
      throw InputError(path_.string(), "the checkpoint is damaged: a scheme does not fit this request");
    return Member{shape, saved.entries, saved.score};
  });
}

void TrainingCheckpoint::save(const std::vector<Member>& members, std::uint64_t rounds,
                              std::vector<std::string>& warnings) const {
  if (!saves_ || members.empty()) return;
  Pool pool{{}, rounds, 0};
  for (const Member& member : members) {
    const Problem& problem = member.shape->problem();
    pool.members.push_back({member.steps, member.entries, problem.stages * shape_base + problem.order});
  }
  save_or_warn(path_, identity_, {pool, paths_}, warnings);
}

}  // namespace tabopt::optimizer
