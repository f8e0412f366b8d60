#include "support/command_line.hpp"

#include <algorithm>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::cli {

std::vector<std::vector<std::string>> parse_command_line(const std::string& command,
                                                         const std::vector<OptionHelp>& options,
                                                         std::vector<std::string> arguments) {
  std::vector<std::vector<std::string>> values(options.size());
  CLI::App app;
  app.set_help_flag();
  for (std::size_t i = 0; i < options.size(); ++i) {
    const OptionHelp& help = options[i];
    CLI::Option* option =
        app.add_option(help.positional() ? help.name() : fmt::format("{}", fmt::join(help.names, ",")),
                       CLI::callback_t([&found = values[i]](const CLI::results_t& texts) {
                         found = texts;
                         return true;
                       }));
    if (help.value.empty()) option->expected(0)->take_last();
    const bool takes_several = help.positional() || help.value == "FILE...";
    if (help.repeatable) option->expected(1, -1)->allow_extra_args(takes_several)->take_all();
  }
  // Help is shown whatever else is wrong.
  const auto end = std::find(arguments.begin(), arguments.end(), "--");
  if (std::any_of(arguments.begin(), end,
                  [](const std::string& word) { return word == "-h" || word == "--help"; }))
    arguments = {"--help"};
  std::reverse(arguments.begin(), arguments.end());
  try {
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    for (const std::string& word : app.remaining()) {
      if (word.starts_with("--") && word != "--")
        throw InputError(not_an_option(word.substr(0, word.find('=')), command, options));
    }
    throw InputError(fmt::format("{}; see 'tabopt {} --help'", error.what(), command));
  }
  return values;
}

std::string not_an_option(const std::string& word, const std::string& command,
                          const std::vector<OptionHelp>& options) {
  const std::size_t dropped = word.starts_with("--") ? 0 : 2;
  std::vector<std::string_view> names;
  for (const OptionHelp& option : options) {
    if (!option.positional()) names.push_back(std::string_view(option.names.back()).substr(dropped));
  }
  const auto meant = likely_meant(word, names);
  return fmt::format(
      "{} is not an option of 'tabopt {}'; {}", excerpt(word), command,
      meant ? fmt::format("did you mean '{}'?", *meant) : fmt::format("see 'tabopt {} --help'", command));
}

}  // namespace tabopt::cli
