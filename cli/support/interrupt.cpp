#include "support/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

namespace tabopt::cli {
namespace {

const Deadline since_program_began;
std::atomic<std::time_t> first_interrupt = 0;

/// Launchers such as `timeout` and `mpirun` deliver one request twice, so a prompt repeat is not a second
/// one.
extern "C" void note_interrupt(int number) {
  const std::time_t now = std::time(nullptr);
  std::time_t first = 0;
  if (!first_interrupt.compare_exchange_strong(first, now) && number == SIGINT && now > first + 1) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
}

}  // namespace

std::function<bool()> catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = note_interrupt;
  action.sa_flags = SA_RESTART;
  sigemptyset(&action.sa_mask);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  // Under nohup a hang-up is no request to stop.
  struct sigaction hang_up {};
  if (sigaction(SIGHUP, nullptr, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN)
    sigaction(SIGHUP, &action, nullptr);
  return [] { return first_interrupt.load(std::memory_order_relaxed) != 0; };
}

Deadline command_deadline(std::optional<double> time_limit) {
  return Deadline(time_limit, catch_interrupts()).reserving(since_program_began.seconds_spent());
}

}  // namespace tabopt::cli
