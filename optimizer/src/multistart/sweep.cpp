#include "multistart/sweep.hpp"

#include <algorithm>

#include "multistart/parallel.hpp"
#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

/// How long after the deadline a start may take to end its iteration, and so keep the point it has reached.
constexpr double seconds_to_end_a_start = 0.15;

/// Early batches are small, so that good points reach the top level quickly. The first is this many times
/// smaller than a full one, and a later one this many times smaller than the starts so far.
constexpr std::uint64_t first_batch_divisor = 16;
constexpr std::uint64_t starts_per_batch_size = 3;

std::uint64_t batch_end(std::uint64_t done, std::uint64_t restarts, std::uint64_t batch) {
  return done + std::min(restarts - done,
                         std::clamp(done / starts_per_batch_size,
                                    std::max<std::uint64_t>(1, batch / first_batch_divisor), batch));
}

/// The starts that a level must have had before the one above it runs to `end`. At first they lag, since
/// fewer stages need fewer starts.
std::uint64_t starts_below(std::uint64_t end) {
  return end >= early_starts ? end : std::max<std::uint64_t>(1, end * end / early_starts);
}

}  // namespace

void Hierarchy::inherit(std::size_t level) {
  if (level == 0 || pools[level - 1].members.empty()) return;
  if (auto embedded = levels[level].embed(levels[level - 1], pools[level - 1].members.front().entries)) {
    pools[level].add(std::move(*embedded));
  }
}

Sweep::Sweep(const Hierarchy& hierarchy, std::uint64_t restarts, int batch) {
  // A level advances only as far as the one above needs. What that one sees of it is then the same however
  // many levels there are, which makes one more stage never worse.
  std::uint64_t wanted = restarts;
  for (std::size_t level = hierarchy.pools.size(); level-- > 0;) {
    std::uint64_t done = hierarchy.pools[level].starts;
    const std::uint64_t end = done < wanted ? batch_end(done, restarts, batch) : done;
    if (level == 0 || hierarchy.pools[level - 1].starts >= starts_below(end)) {
      for (; done < end; ++done) tasks_.push_back({level, done});
    }
    wanted = done >= restarts ? restarts : starts_below(batch_end(done, restarts, batch));
  }
}

bool Sweep::run(const Hierarchy& hierarchy, const SearchOptions& options, const Deadline& deadline,
                const std::function<void()>& between_starts) {
  const StopRequest stop = [&] { return deadline.passed(); };
  const StopRequest overdue = [&] { return deadline.seconds_late() > seconds_to_end_a_start; };
  // A message holds the task's index, as a check, whether it finished, and any score and entries.
  const auto start = [&](std::size_t i) {
    const Task& task = tasks_[i];
    const Level& level = hierarchy.levels[task.level];
    Random random{options.seed, level.spec().layout.stages, task.index};
    const bool lowest = task.level == 0;
    std::optional<Candidate> result;
    if (!stop()) {
      finish_before(overdue, [&] {
        result = level.start(random, hierarchy.pools[task.level],
                             lowest ? nullptr : &hierarchy.levels[task.level - 1],
                             lowest ? nullptr : &hierarchy.pools[task.level - 1], stop);
      });
    }
    std::vector<double> message = {static_cast<double>(task.index), stop() ? 0.0 : 1.0};
    if (!result) return message;
    message.push_back(result->score);
    message.insert(message.end(), result->entries.begin(), result->entries.end());
    return message;
  };
  const std::vector<std::vector<double>> messages =
      share_among_ranks(tasks_.size(), options, start, between_starts);
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    const std::vector<double>& message = messages[i];
    if (message[0] != static_cast<double>(tasks_[i].index)) throw_ranks_disagree();
    tasks_[i].finished = message[1] != 0;
    if (message.size() > 2)
      tasks_[i].result = Candidate{message[2], Entries(message.begin() + 3, message.end())};
  }
  return std::ranges::all_of(tasks_, &Task::finished);
}

void Sweep::merge_into(Hierarchy& hierarchy) {
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    Task& task = tasks_[i];
    Pool& pool = hierarchy.pools[task.level];
    if (i == 0 || tasks_[i - 1].level != task.level) hierarchy.inherit(task.level);
    pool.starts += task.finished ? 1 : 0;
    if (!task.result) continue;
    task.result->hits = task.finished ? 1 : 0;
    pool.feasible += task.result->hits;
    pool.add(std::move(*task.result));
  }
}

}  // namespace tabopt::optimizer
