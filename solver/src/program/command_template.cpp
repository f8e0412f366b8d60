#include "program/command_template.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::program {
namespace {

constexpr std::array<std::string_view, 7> placeholders = {"{scheme}", "{steps}",  "{start}", "{from}",
                                                          "{to}",     "{output}", "{folder}"};

std::vector<std::string> command_words(std::string_view command) {
  const auto among = [](char c, std::string_view set) { return set.find(c) != std::string_view::npos; };
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const char c = command[i];
    if (quote != '\'' && command.substr(i, 2) == "\\\n") {  // The line is continued.
      ++i;
      continue;
    }
    if (quote == 0 && among(c, " \t\r\n")) {
      in_word = false;
      continue;
    }
    if (quote == 0 && among(c, "|&;<>`")) {
      throw InputError(fmt::format(
          "no shell runs the command, so its {} would do nothing; quote it, or put the command in a script",
          c));
    }
    if (!std::exchange(in_word, true)) words.emplace_back();
    const bool escapes = c == '\\' && i + 1 < command.size() &&
                         (quote == 0 || (quote == '"' && among(command[i + 1], "\"\\$`")));
    if (escapes) {
      words.back() += command[++i];
    } else if (quote == 0 ? among(c, "'\"") : c == quote) {
      quote = quote == 0 ? c : '\0';
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) throw InputError(fmt::format("the quote {} is not closed", quote));
  if (words.empty()) throw InputError("the command is empty");
  return words;
}

/// Only a whole word is questioned, since braces are also part of code in an argument.
void check_placeholder_spelling(const std::string& word) {
  if (!word.starts_with('{') || !word.ends_with('}') || std::ranges::count(placeholders, word) > 0) return;
  if (const auto meant = likely_meant(lower_case(word), placeholders))
    throw InputError(fmt::format("{} is not a placeholder; did you mean {}?", excerpt(word), *meant));
}

}  // namespace

CommandTemplate::CommandTemplate(std::string_view command) : words_(command_words(command)) {
  std::ranges::for_each(words_, check_placeholder_spelling);
  if (!has("{scheme}") && !has("{steps}") && !has("{start}"))
    words_.insert(words_.end(), {"{scheme}", "{steps}", "{start}"});
  if (!has("{scheme}") || !has("{steps}"))
    throw InputError("a command with {scheme}, {steps} or {start} needs both {scheme} and {steps}");
  if (has("{from}") != has("{to}")) throw InputError("a command with {from} or {to} needs both");
}

bool CommandTemplate::has(std::string_view placeholder) const {
  return std::ranges::any_of(words_,
                             [&](const std::string& word) { return word.find(placeholder) != word.npos; });
}

std::vector<std::string> CommandTemplate::filled(
    const std::map<std::string_view, std::string>& values) const {
  std::vector<std::string> words;
  for (std::string_view rest : words_) {
    std::string& word = words.emplace_back();
    while (!rest.empty()) {
      const auto value = rest.front() == '{' ? values.find(rest.substr(0, rest.find('}') + 1)) : values.end();
      word += value != values.end() ? std::string_view(value->second) : rest.substr(0, 1);
      rest.remove_prefix(value != values.end() ? value->first.size() : 1);
    }
  }
  return words;
}

}  // namespace tabopt::program
