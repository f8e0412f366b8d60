#include "design/problem_options.hpp"

#include <algorithm>
#include <array>
#include <type_traits>

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/error.hpp>

namespace tabopt::cli {
namespace {

template <class Value>
void add_field(Command& command, const ProblemField& field, Value& value) {
  const std::string names = fmt::format("{}--{}",
                                        field.name == "stages"  ? "-s,"
                                        : field.name == "order" ? "-p,"
                                                                : "",
                                        field.name);
  const std::string help(field.help);
  if constexpr (std::is_same_v<Value, bool>) {
    command.flag(names, value, help);
  } else if constexpr (std::is_enum_v<Value>) {
    command.choice(names, value, words_for(value), help);
  } else if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    command.option(names, value, "NAME=VALUE", help);
  } else {
    command.option(names, value,
                   std::is_same_v<Value, int> || std::is_same_v<Value, std::optional<int>> ? "N" : "X", help);
  }
}

}  // namespace

void add_problem_options(Command& command, Problem& problem, bool front_only) {
  constexpr std::array headings = {"Options", "Family", "Stability", "Embedded methods"};
  for (std::size_t topic = 0; topic < headings.size(); ++topic) {
    command.group(headings[topic]);
    for (const ProblemField& field : problem_fields()) {
      if (static_cast<std::size_t>(field.topic) != topic || (front_only && !field.in_front)) continue;
      std::visit([&](auto member) { add_field(command, field, problem.*member); }, field.member);
    }
  }
}

std::string with_option_names(std::string message) {
  for (std::size_t open = message.find('`'); open != std::string::npos; open = message.find('`', open + 1)) {
    const std::size_t close = message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", open + 1);
    if (close == std::string::npos || close == open + 1 || message[close] != '`') continue;
    std::string name = message.substr(open + 1, close - open - 1);
    std::ranges::replace(name, '_', '-');
    message.replace(open, close + 1 - open, "--" + name);
  }
  return message;
}

void on_design_run(Command& command, std::function<ExitStatus()> run) {
  command.on_run([run = std::move(run)] {
    try {
      return run();
    } catch (const InputError& error) {
      throw InputError(with_option_names(error.what()));
    }
  });
}

void add_restart_options(Command& command, SearchOptions& options) {
  command.option("--restarts", options.restarts, "N",
                 fmt::format("Starts for each number of stages up to --stages (default: {})",
                             SearchOptions::default_restarts));
  command.option("--seed", options.seed, "N", "Seed of the random starts");
  command.option("--threads", options.threads, "N",
                 "Threads, or 0 for every core; the result does not depend on it");
}

}  // namespace tabopt::cli
