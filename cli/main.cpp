#include <cstdio>
#include <exception>
#include <new>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/version.hpp>

#include "commands.hpp"
#include "support/console.hpp"
#include "support/reference.hpp"

namespace tabopt::cli {
namespace {

ExitStatus dispatch(const std::vector<std::string>& arguments) {
  const auto commands = all_commands();
  if (arguments.empty()) {
    fmt::print(stderr, "{}", overview(commands));
    return ExitStatus::bad_input;
  }
  const std::string& word = arguments.front();
  if (word == "help" && arguments.size() > 1) return dispatch({arguments[1], "--help"});
  if (word == "--version" || word == "--help" || word == "-h" || word == "help") {
    fmt::print("{}", word == "--version" ? fmt::format("tabopt {}\n", version()) : overview(commands));
    return ExitStatus::done;
  }
  std::vector<std::string_view> names;
  names.reserve(commands.size());
  for (const auto& command : commands) names.push_back(command->name());
  for (const auto& command : commands) {
    if (command->name() == word) return command->run({arguments.begin() + 1, arguments.end()}, names);
  }
  const auto meant = likely_meant(word, names);
  throw InputError(fmt::format("{} is not a command; {}", excerpt(word),
                               meant ? fmt::format("did you mean '{}'?", *meant) : "see 'tabopt --help'"));
}

int report(const char* message, ExitStatus status) {
  print_message(std::string("error: ") + message);
  return static_cast<int>(status);
}

}  // namespace
}  // namespace tabopt::cli

int main(int argc, char** argv) {
  using tabopt::cli::ExitStatus;
  using tabopt::cli::report;
  try {
    const ExitStatus status = tabopt::cli::dispatch({argv + 1, argv + argc});
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      return report("cannot write to standard output", ExitStatus::bad_input);
    return static_cast<int>(status);
  } catch (const tabopt::InputError& error) {
    return report(error.what(), ExitStatus::bad_input);
  } catch (const std::bad_alloc&) {
    return report("out of memory", ExitStatus::failed);
  } catch (const std::exception& error) {
    return report(error.what(), ExitStatus::failed);
  }
}
