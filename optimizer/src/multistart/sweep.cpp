#include "multistart/sweep.hpp"

#include <algorithm>
#include <atomic>
#include <future>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/threads.hpp>

#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

/// How long after the deadline a start may take to end its iteration, and so keep the point it has reached.
constexpr double seconds_to_end_a_start = 0.15;

/// Early batches are small, so that good points reach the top level quickly.
std::uint64_t batch_end(std::uint64_t done, std::uint64_t restarts, std::uint64_t batch) {
  return done +
         std::min(restarts - done, std::clamp(done / 3, std::max<std::uint64_t>(1, batch / 16), batch));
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
  // many
  // levels there are, which makes one more stage never worse.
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
  const std::size_t rank = options.cluster != nullptr ? options.cluster->rank() : 0;
  const std::size_t ranks = options.cluster != nullptr ? options.cluster->size() : 1;
  const StopRequest stop = [&] { return deadline.passed(); };
  const StopRequest overdue = [&] { return deadline.seconds_late() > seconds_to_end_a_start; };
  std::atomic<std::size_t> next = 0;
  const auto work = [&](bool reports) {
    for (std::size_t i = rank + ranks * next++; i < tasks_.size() && !stop(); i = rank + ranks * next++) {
      Task& task = tasks_[i];
      const Level& level = hierarchy.levels[task.level];
      Random random{options.seed, level.spec().layout.stages, task.index};
      const bool lowest = task.level == 0;
      finish_before(overdue, [&] {
        task.result = level.start(random, hierarchy.pools[task.level],
                                  lowest ? nullptr : &hierarchy.levels[task.level - 1],
                                  lowest ? nullptr : &hierarchy.pools[task.level - 1], stop);
      });
      task.finished = !stop();
      if (reports) between_starts();
    }
  };
  const std::size_t threads =
      std::min<std::size_t>(options.threads > 0 ? options.threads : available_cores(), tasks_.size());
  std::vector<std::future<void>> others;
  for (std::size_t t = 1; t < threads; ++t) others.push_back(std::async(std::launch::async, work, false));
  work(true);
  for (std::future<void>& other : others) other.get();
  if (ranks > 1) exchange(hierarchy, *options.cluster);
  return std::ranges::all_of(tasks_, &Task::finished);
}

/// A message holds the first task's index, as a check, then for each of the sender's tasks: finished,
/// feasible and, if so, the score and the entries.
void Sweep::exchange(const Hierarchy& hierarchy, Cluster& cluster) {
  const auto ranks = static_cast<std::size_t>(cluster.size());
  std::vector<double> mine = {static_cast<double>(tasks_.size()), static_cast<double>(tasks_.front().index)};
  for (std::size_t i = cluster.rank(); i < tasks_.size(); i += ranks) {
    const Task& task = tasks_[i];
    mine.insert(mine.end(), {task.finished ? 1.0 : 0.0, task.result ? 1.0 : 0.0});
    if (!task.result) continue;
    mine.push_back(task.result->score);
    mine.insert(mine.end(), task.result->entries.begin(), task.result->entries.end());
  }
  const std::vector<std::vector<double>> messages = cluster.all_gather(mine);
  for (std::size_t rank = 0; rank < ranks; ++rank) {
    if (!std::equal(mine.begin(), mine.begin() + 2, messages[rank].begin())) {
      throw InputError(
          "the ranks are at different points of the search; they must all see the same checkpoint file");
    }
    auto word = messages[rank].begin() + 2;
    for (std::size_t i = rank; i < tasks_.size(); i += ranks) {
      tasks_[i].finished = *word++ != 0;
      if (*word++ == 0) continue;
      const auto end = word + 1 + hierarchy.levels[tasks_[i].level].spec().layout.size();
      tasks_[i].result = Candidate{*word, Entries(word + 1, end)};
      word = end;
    }
  }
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
