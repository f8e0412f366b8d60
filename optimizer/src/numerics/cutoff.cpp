#include "numerics/cutoff.hpp"

#include <exception>

namespace tabopt::optimizer {
namespace {

/// One running call of `finish_before`.
struct Cutoff {
  static inline thread_local const Cutoff* innermost = nullptr;

  explicit Cutoff(const std::function<bool()>& when) : due(when) { innermost = this; }
  Cutoff(const Cutoff&) = delete;
  Cutoff& operator=(const Cutoff&) = delete;
  ~Cutoff() { innermost = outer; }

  const std::function<bool()>& due;
  const Cutoff* outer = innermost;
};

struct Abandoned : std::exception {
  explicit Abandoned(const Cutoff* which) : cutoff(which) {}
  const Cutoff* cutoff;
};

}  // namespace

bool finish_before(const std::function<bool()>& due, const std::function<void()>& work) {
  const Cutoff cutoff(due);
  try {
    work();
    return true;
  } catch (const Abandoned& abandoned) {
    if (abandoned.cutoff != &cutoff) throw;
    return false;
  }
}

void check_cutoff() {
  for (const Cutoff* cutoff = Cutoff::innermost; cutoff != nullptr; cutoff = cutoff->outer) {
    if (cutoff->due()) throw Abandoned(cutoff);
  }
}

}  // namespace tabopt::optimizer
