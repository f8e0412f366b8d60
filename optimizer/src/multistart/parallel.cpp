#include "multistart/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <future>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/threads.hpp>

namespace tabopt::optimizer {

// A message holds the number of tasks, as a check, and then each of the sender's results after its length.
void exchange_results(std::vector<std::vector<double>>& results, Cluster& cluster) {
  const auto ranks = static_cast<std::size_t>(cluster.size());
  std::vector<double> mine = {static_cast<double>(results.size())};
  for (std::size_t i = cluster.rank(); i < results.size(); i += ranks) {
    mine.push_back(static_cast<double>(results[i].size()));
    mine.insert(mine.end(), results[i].begin(), results[i].end());
  }
  const std::vector<std::vector<double>> messages = cluster.all_gather(mine);
  for (std::size_t rank = 0; rank < ranks; ++rank) {
    if (messages[rank].front() != mine.front()) throw_ranks_disagree();
    auto word = messages[rank].begin() + 1;
    for (std::size_t i = rank; i < results.size(); i += ranks) {
      const auto length = static_cast<std::ptrdiff_t>(*word++);
      results[i].assign(word, word + length);
      word += length;
    }
  }
}

void throw_ranks_disagree() {
  throw InputError(
      "the ranks are at different points of the search; they must all see the same checkpoint file");
}

std::vector<std::vector<double>> share_among_ranks(
    std::size_t count, const SearchOptions& options,
    const std::function<std::vector<double>(std::size_t)>& task, const std::function<void()>& between_tasks) {
  const std::size_t rank = options.cluster != nullptr ? options.cluster->rank() : 0;
  const std::size_t ranks = options.cluster != nullptr ? options.cluster->size() : 1;
  std::vector<std::vector<double>> results(count);
  std::atomic<std::size_t> next = 0;
  const auto work = [&](bool reports) {
    for (std::size_t i = rank + ranks * next++; i < count; i = rank + ranks * next++) {
      results[i] = task(i);
      if (reports && between_tasks) between_tasks();
    }
  };
  const std::size_t threads =
      std::min<std::size_t>(options.threads > 0 ? options.threads : available_cores(), count);
  std::vector<std::future<void>> others;
  for (std::size_t t = 1; t < threads; ++t) others.push_back(std::async(std::launch::async, work, false));
  work(true);
  for (std::future<void>& other : others) other.get();
  if (ranks > 1) exchange_results(results, *options.cluster);
  return results;
}

}  // namespace tabopt::optimizer
