#pragma once

// Counts allocations, also those within FFTW and OpenMP. It replaces glibc's malloc and its kin, so a program
// includes it in one file. With another C library the count stays 0.

#include <atomic>
#include <cerrno>
#include <cstdlib>

namespace tabopt::bench {

inline std::atomic<long> allocations = 0;

}  // namespace tabopt::bench

#ifdef __GLIBC__
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t nmemb, std::size_t size);
void* __libc_realloc(void* ptr, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_malloc(size);
}

void* calloc(std::size_t nmemb, std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_calloc(nmemb, size);
}

void* realloc(void* ptr, std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_realloc(ptr, size);
}

void* memalign(std::size_t alignment, std::size_t size) noexcept {
  ++tabopt::bench::allocations;
  return __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return memalign(alignment, size);
}

int posix_memalign(void** memptr, std::size_t alignment, std::size_t size) noexcept {
  void* const memory = memalign(alignment, size);
  if (memory == nullptr) return ENOMEM;
  *memptr = memory;
  return 0;
}
}
#endif
