#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include <fmt/format.h>
#include <sched.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/threads.hpp>

namespace tabopt {
namespace {

/// How many of `wanted` threads, the calling one included, can exist at once.
int startable_threads(int wanted) {
  std::mutex gate;
  std::vector<std::thread> started;
  started.reserve(wanted);
  {
    const std::lock_guard closed(gate);
    try {
      for (int i = 1; i < wanted; ++i) started.emplace_back([&gate] { const std::lock_guard passed(gate); });
    } catch (const std::exception&) {
      // The count says how far it went.
    }
  }
  for (std::thread& thread : started) thread.join();
  return static_cast<int>(started.size()) + 1;
}

}  // namespace

int available_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return std::max(1, CPU_COUNT(&allowed));
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

void check_threads(int threads) {
  const int most = std::max(thread_limit, available_cores());
  if (threads < 0 || threads > most)
    throw InputError(fmt::format("must be from 1 to {}, or 0 to suit the machine", most));
  if (const int started = startable_threads(threads); started < threads) {
    throw InputError(
        fmt::format("only {} of {} threads could be started within this process's limits", started, threads));
  }
}

}  // namespace tabopt
