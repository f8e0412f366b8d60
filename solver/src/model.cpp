#include <memory>

#include <sys/mman.h>

#include <tabopt/solver/model.hpp>

#include "huge_pages.hpp"

namespace tabopt {

void prefer_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  if (std::align(huge_page, huge_page, memory, bytes) != nullptr) {
    madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

State make_state(std::size_t size) {
  return large_vector<State>(size);
}

}  // namespace tabopt
