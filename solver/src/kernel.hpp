#pragma once

#include <cstddef>  // Defines __GLIBC__.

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
#define TABOPT_KERNEL __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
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

}  // namespace tabopt
