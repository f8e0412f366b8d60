#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include <tabopt/optimizer/search.hpp>

namespace tabopt::optimizer {

/// The results of `task(i)` for each i below `count`, which the options' threads and ranks share in rising
/// order. Every rank gets all of them. `between_tasks` is called on the caller's thread.
std::vector<std::vector<double>> share_among_ranks(
    std::size_t count, const SearchOptions& options,
    const std::function<std::vector<double>(std::size_t)>& task,
    const std::function<void()>& between_tasks = {});

/// Result i is that of rank i modulo their number. This gives every rank all of them.
void exchange_results(std::vector<std::vector<double>>& results, Cluster& cluster);

[[noreturn]] void throw_ranks_disagree();

}  // namespace tabopt::optimizer
