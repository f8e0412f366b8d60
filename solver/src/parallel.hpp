#pragma once

#include <algorithm>
#include <cstddef>

#include <omp.h>

namespace tabopt {

/// How many pieces of at most `piece` make up `count`.
constexpr std::size_t pieces(std::size_t count, std::size_t piece) {
  return (count + piece - 1) / piece;
}

/// Calls work(item, thread) for each item below `count`, with thread < `threads`. `work` must not throw.
/// Callers cut their items by the size of the problem alone, so results do not depend on `threads`.
template <class Work>
void parallel_for(std::size_t count, int threads, const Work& work) {
  if (threads <= 1 || count <= 1) {
    for (std::size_t item = 0; item < count; ++item) {
      work(item, std::size_t{0});
    }
    return;
  }
#pragma omp parallel for num_threads(threads) schedule(guided)
  for (std::size_t item = 0; item < count; ++item) {
    work(item, static_cast<std::size_t>(omp_get_thread_num()));
  }
}

/// The same in tasks of `group` items, where one item is too little work to hand out.
template <class Work>
void parallel_for_groups(std::size_t count, std::size_t group, int threads, const Work& work) {
  parallel_for(pieces(count, group), threads, [&](std::size_t task, std::size_t thread) {
    for (std::size_t item = task * group; item < std::min(count, (task + 1) * group); ++item)
      work(item, thread);
  });
}

}  // namespace tabopt
