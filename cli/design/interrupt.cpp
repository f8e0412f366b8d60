#include "design/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

namespace tabopt::cli {
namespace {

std::atomic<std::time_t> first_interrupt = 0;

/// Launchers such as `timeout` and `mpirun` deliver one request twice, so a prompt repeat is not a second
/// one.
extern "C" void note_interrupt(int number) {
  const std::time_t now = std::time(nullptr);  // NOLINT(bugprone-signal-handler): safe by POSIX.
  std::time_t first = 0;
  if (!first_interrupt.compare_exchange_strong(first, now) && number == SIGINT && now > first + 1) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace

std::function<bool()> catch_interrupts() {
  std::signal(SIGINT, note_interrupt);
  std::signal(SIGTERM, note_interrupt);
  return [] { return first_interrupt.load(std::memory_order_relaxed) != 0; };
}

}  // namespace tabopt::cli
