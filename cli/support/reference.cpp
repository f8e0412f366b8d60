#include "support/reference.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/version.hpp>

#include "support/console.hpp"

namespace tabopt::cli {
namespace {

constexpr std::string_view purpose = "Design, certify and run IMEX Runge-Kutta schemes";
constexpr std::string_view exit_statuses =
    "Exit status: 0 done and every claim holds; 1 a claim fails, no scheme was found, or a run broke down; 2 "
    "unusable input.";
constexpr std::string_view conventions =
    "A SCHEME is a path, - for standard input, or a name from 'tabopt list'. A number may be a fraction or "
    "an "
    "expression, such as 1/3 or sqrt(2). With --json, standard output is one JSON object; progress and "
    "warnings "
    "go to standard error. Text fits COLUMNS, or the terminal, or else 100 columns.\n\n"
    "Every command takes --help and --config FILE. The file, of up to 1 MiB, has lines of the form 'name = "
    "value' or 'name: value'; those under a header such as [search] are for that command alone. A # after a "
    "blank starts a comment. The command line wins, also over an option that it excludes.\n\n"
    "Two outputs cannot share a file, and none replaces an input, a scheme or a checkpoint, except that a "
    "new "
    "scheme or state may replace an old one. A command that does not use MPI is refused under mpirun or "
    "srun, "
    "unless TABOPT_INDEPENDENT_TASKS=1 says that each task has its own job.";
constexpr std::array main_job = {
    "tabopt search --stages 4 --order 3 -o found.json",
    "tabopt verify found.json",
    "tabopt solve square --scheme found.json --epsilon 1e-3 --plot square.svg",
};

/// The options that `conventions` does not cover.
std::vector<OptionHelp> own_options(const Command& command) {
  std::vector<OptionHelp> options = command.options();
  std::erase_if(options, [](const OptionHelp& option) {
    return option.names.back() == "--help" || option.names.back() == "--config";
  });
  return options;
}

std::string usage(const Command& command) {
  std::string line = "tabopt " + command.name();
  for (const OptionHelp& option : command.options()) {
    if (option.positional()) line += " " + option.names.front() + (option.repeatable ? "..." : "");
  }
  return line + " [OPTIONS]";
}

std::string heading(const OptionHelp& option) {
  const bool shows_value = !option.value.empty() && option.choices.empty() && !option.positional();
  return fmt::format("{}{}", fmt::join(option.names, ", "), shows_value ? " " + option.value : "");
}

std::string meaning(const OptionHelp& option) {
  return option.choices.empty() ? option.text
                                : fmt::format("{}. One of: {}", option.text, fmt::join(option.choices, ", "));
}

std::string replaced(std::string_view text, const std::map<char, std::string_view>& replacements) {
  std::string result;
  for (const char c : text) {
    const auto found = replacements.find(c);
    result += found == replacements.end() ? std::string_view(&c, 1) : found->second;
  }
  return result;
}

std::string roff(std::string_view text) {
  return "\\&" +
         replaced(
             text,
             {{'\\', "\\e"}, {'-', "\\-"}, {'\'', "\\(aq"}, {'~', "\\(ti"}, {'^', "\\(ha"}, {'\n', "\n\\&"}});
}

template <class Lines>
std::string roff_examples(const Lines& lines) {
  return fmt::format(".PP\n.EX\n{}\n.EE\n", roff(fmt::to_string(fmt::join(lines, "\n"))));
}

std::string markdown(std::string_view text) {
  return replaced(text, {{'|', "\\|"}, {'~', "\\~"}, {'*', "\\*"}, {'<', "\\<"}});
}

/// The shell statement that completes the value of this option.
std::string completion_of(const OptionHelp& option) {
  if (!option.choices.empty()) return fmt::format("words='{}'", fmt::join(option.choices, " "));
  const std::string& kind = option.positional() ? option.names.front() : option.value;
  if (kind.starts_with("SCHEME")) return "words=$schemes files=1";
  return kind.starts_with("FILE") || kind == "FOLDER" ? "files=1" : ":";
}

/// Indented command lines. One that is too long is continued with backslashes, so it can still be pasted.
template <class Lines>
std::string example_lines(const Lines& examples) {
  std::string text = "Examples:\n";
  for (const auto& example : examples) {
    const std::string lines = wrap(fmt::format("  {}", example), "  ", terminal_width() - 2);
    text += fmt::format("{}\n", fmt::join(split(lines, '\n'), " \\\n"));
  }
  return text;
}

}  // namespace

std::string overview(Commands commands) {
  std::vector<std::vector<std::string>> rows;
  for (const auto& command : commands) rows.push_back({command->name(), command->summary()});
  return fmt::format(R"({}.

Usage: tabopt COMMAND [OPTIONS]
       tabopt COMMAND --help
       tabopt --version

Commands:
{}
{}

{})",
                     wrap(purpose), format_table(rows, "  "), wrap(exit_statuses), example_lines(main_job));
}

std::string help_text(const Command& command) {
  const std::vector<OptionHelp> options = command.options();
  std::vector<std::string> groups = {"Arguments"};
  for (const OptionHelp& option : options) {
    if (std::ranges::count(groups, option.group) == 0) groups.push_back(option.group);
  }
  std::string text = wrap(command.summary()) + "\n\n";
  if (!command.description().empty()) text += wrap(command.description()) + "\n\n";
  text += "Usage: " + usage(command) + "\n\n";
  for (const std::string& group : groups) {
    std::vector<std::vector<std::string>> rows;
    for (const OptionHelp& option : options) {
      if (option.group == group) rows.push_back({heading(option), meaning(option)});
    }
    if (!rows.empty()) text += fmt::format("{}:\n{}\n", wrap(group), format_table(rows, "  "));
  }
  return text + example_lines(command.examples());
}

std::string man_page(Commands commands) {
  std::string page =
      fmt::format(R"(.TH TABOPT 1 "" "tabopt {}" "User Commands"
.SH NAME
tabopt \- {}
.SH SYNOPSIS
.B tabopt
.I COMMAND
.RI [ OPTIONS ]
.br
.B tabopt \-\-version
.SH DESCRIPTION
{}
.PP
{}
.SH EXAMPLES
{}.SH COMMANDS
)",
                  version(), purpose, roff(conventions), roff(exit_statuses), roff_examples(main_job));
  for (const auto& command : commands) {
    page += fmt::format(".SS {}\n{}\n", roff(usage(*command)),
                        roff(command->summary() + ". " + command->description()));
    for (const OptionHelp& option : own_options(*command))
      page += fmt::format(".TP\n.B {}\n{}\n", roff(heading(option)), roff(meaning(option)));
    page += roff_examples(command->examples());
  }
  return page + R"(.SH SEE ALSO
The manual, in share/doc/tabopt under the installation prefix.
.PP
V. Michel-Dansac and A. Thomann,
.IR "TVD-MOOD schemes based on implicit-explicit time integration" ,
Appl. Math. Comput., 2022.
)";
}

std::string markdown_reference(Commands commands) {
  std::string page = fmt::format(
      "# Commands\n\n<!-- Written by: tabopt manual markdown -o docs/commands.md -->\n\n{}\n\n{}\n\n"
      "| command | what it does |\n|---|---|\n",
      wrap(conventions, "", 110), wrap(exit_statuses, "", 110));
  for (const auto& command : commands)
    page += fmt::format("| [{0}](#{0}) | {1} |\n", command->name(), markdown(command->summary()));
  std::map<std::string, std::string> owners;
  for (const auto& command : commands) {
    page += fmt::format("\n## {}\n\n`{}`\n\n{}\n\n```sh\n{}\n```\n\n| option | meaning |\n|---|---|\n",
                        command->name(), usage(*command), markdown(command->description()),
                        fmt::join(command->examples(), "\n"));
    // A row stands once. Later commands name the first that has it.
    std::map<std::string, std::vector<std::string>> shared;
    for (const OptionHelp& option : own_options(*command)) {
      const std::string row = fmt::format("| `{}` | {} |\n", heading(option), markdown(meaning(option)));
      const auto [owner, is_new] = owners.emplace(row, command->name());
      if (is_new || option.positional()) {
        page += row;
      } else {
        shared[owner->second].push_back(option.names.back());
      }
    }
    for (const auto& [owner, names] : shared)
      page += fmt::format("| `{0}` | As for [{1}](#{1}) |\n", fmt::join(names, "`, `"), owner);
  }
  return page;
}

std::string bash_completion(Commands commands) {
  std::vector<std::string_view> schemes;
  for (const CatalogueEntry& entry : catalogue()) schemes.push_back(entry.name);
  std::vector<std::string_view> names;
  std::string cases;
  for (const auto& command : commands) {
    const std::string& name = command->name();
    names.push_back(name);
    std::string flags;
    std::string positional = ":";
    for (const OptionHelp& option : command->options()) {
      if (option.positional()) {
        positional = completion_of(option);
        continue;
      }
      flags += " " + option.names.back();
      if (option.value.empty()) continue;
      cases += fmt::format("    {}:{}:*) {} ;;\n", name, fmt::join(option.names, ":* | " + name + ":"),
                           completion_of(option));
    }
    cases += fmt::format("    {0}:*:-*) words='{1}' ;;\n    {0}:*) {2} ;;\n", name, flags, positional);
  }
  return fmt::format(R"bash(# Bash completion for tabopt.
_tabopt() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} command='' words='' files=''
  local schemes='{}'
  ((COMP_CWORD > 1)) && command=${{COMP_WORDS[1]}}
  # Bash splits --option=value into three words.
  [[ $current == = ]] && current=''
  [[ $previous == = ]] && previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  case "$command:$previous:$current" in
    :*:-*) words='--help --version' ;;
    :* | help:*) words='{}' ;;
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ $files ]]; then
    compopt -o filenames 2> /dev/null
    mapfile -t -O "${{#COMPREPLY[@]}}" COMPREPLY < <(compgen -f -- "$current")
  fi
}}
complete -F _tabopt tabopt
)bash",
                     fmt::join(schemes, " "), fmt::join(names, " "), cases);
}

}  // namespace tabopt::cli
