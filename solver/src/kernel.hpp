#pragma once

#include <cstddef>

#include <omp.h>

// TABOPT_KERNEL compiles a function once for each instruction set and lets the loader choose. The loader does
// so before a sanitizer has started, which ThreadSanitizer does not survive.
#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define TABOPT_ONE_INSTRUCTION_SET
#endif
#endif

#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(__SANITIZE_THREAD__) || \
    defined(TABOPT_ONE_INSTRUCTION_SET)
#define TABOPT_KERNEL
#elif !defined(__clang__) && __GNUC__ >= 12
#define TABOPT_KERNEL __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define TABOPT_KERNEL __attribute__((target_clones("avx2", "default")))
#endif

/// For helpers of a kernel, which must be compiled with the kernel's instruction set.
#define TABOPT_INLINE [[gnu::always_inline]] inline

namespace tabopt {

/// Minimum and maximum in the form that compiles to one vector instruction.
TABOPT_INLINE double smaller(double a, double b) {
  return a < b ? a : b;
}
TABOPT_INLINE double larger(double a, double b) {
  return a > b ? a : b;
}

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

}  // namespace tabopt
