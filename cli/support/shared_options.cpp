#include "support/shared_options.hpp"

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/threads.hpp>

namespace tabopt::cli {

void add_scheme_argument(Command& command, std::string& scheme) {
  command.option("SCHEME", scheme, "SCHEME", "A file, - for standard input, or a built-in name");
}

void add_threads_option(Command& command, int& threads) {
  command.option(
      "--threads", threads, "N",
      fmt::format("Threads, up to {}, or 0 to suit the machine; results do not depend on it", thread_limit));
  command.validate("--threads", [&threads] { check_threads(threads); });
}

void add_seed_option(Command& command, std::uint64_t& seed) {
  command.option("--seed", seed, "N", "Seed of the random starts");
}

void add_time_limit_option(Command& command, std::optional<double>& seconds, const std::string& help) {
  command.option("--time-limit", seconds, "SECONDS", help);
  command.validate("--time-limit", [&seconds] {
    if (seconds && *seconds <= 0) throw InputError("must be positive");
  });
}

void add_order_option(Command& command, int& order, const std::string& help) {
  command.option("-p,--order", order, "N", help);
}

void add_order_option(Command& command, std::optional<int>& order, const std::string& help) {
  command.option("-p,--order", order, "N", help);
}

}  // namespace tabopt::cli
