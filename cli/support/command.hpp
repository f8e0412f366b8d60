#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/outputs.hpp"

namespace tabopt::cli {

enum class ExitStatus {
  done = 0,       ///< Done, and every claim holds.
  failed = 1,     ///< A claim fails, no scheme was found, or a run broke down.
  bad_input = 2,  ///< Unusable input; an InputError ends the program with this.
};

/// What --help, the manual page and the shell completion need to know of an option.
struct OptionHelp {
  std::vector<std::string> names;  ///< With dashes; one bare name for a positional argument.
  std::string value;               ///< Empty for a flag.
  std::string text;
  std::vector<std::string> choices;
  std::string group;
  bool repeatable = false;

  [[nodiscard]] bool positional() const { return names.front().front() != '-'; }
  [[nodiscard]] bool required() const { return positional() && names.front().front() != '['; }
  /// The last name, without the brackets of an optional argument.
  [[nodiscard]] std::string name() const {
    return positional() && !required() ? names.back().substr(1, names.back().size() - 2) : names.back();
  }
};

/// The options of one command.
/// Bound variables must outlive the run, and their initial values are shown as the defaults.
/// `names` is "--long", "-s,--long", "NAME" for a required positional argument, or "[NAME]" for an optional
/// one. Every command also takes --config FILE.
class Command {
 public:
  Command(std::string name, std::string summary);
  ~Command();
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;

  /// `Value` is int, std::uint64_t, double or std::string, an optional of one, or a vector of int, double or
  /// std::string. Doubles may be written as fractions or expressions and are always finite. A vector of
  /// numbers takes comma-separated values; any vector option may be repeated. With the placeholder SCHEME or
  /// FILE, or the name SCHEME, the option is an input, which no output may replace. With the placeholder
  /// FILE... it takes all the words up to the next option, such as those of a shell's pattern.
  template <class Value>
  void option(const std::string& names, Value& value, const std::string& placeholder,
              const std::string& help);

  /// An option that names a file to write. All of them go through `check_files` before the command runs.
  /// `Value` is a std::filesystem::path, a std::string, or an optional or a vector of strings.
  template <class Value>
  void output(const std::string& names, Value& value, const std::string& help,
              Content content = Content::other, Dash dash = Dash::refused) {
    option(names, value, "FILE", help);
    mark_last_option({true, content, dash});
  }

  /// An input that an output of the same content may replace, such as the state that a run continues.
  template <class Value>
  void input(const std::string& names, Value& value, const std::string& help, Content content) {
    option(names, value, "FILE", help);
    mark_last_option({false, content, Dash::refused});
  }

  void flag(const std::string& names, bool& value, const std::string& help);

  /// `Value` is an enumeration or an optional of one.
  template <class Value>
  void choice(const std::string& names, Value& value,
              const std::vector<std::pair<std::string, Value>>& choices, const std::string& help) {
    std::vector<std::string> words;
    std::string initial;
    for (const auto& [word, meaning] : choices) {
      words.push_back(word);
      if (meaning == value && names.front() == '-') initial = word;
    }
    add_choice(names, words, initial, help, [&value, choices](std::size_t i) { value = choices[i].second; });
  }

  /// Runs `check` once this option has been read. An InputError from it gets the option's name and place.
  void validate(const std::string& name, std::function<void()> check);
  /// Refuses two of these options together. One on the command line wins over the others in --config.
  void exclusive(const std::vector<std::string>& names);
  /// With `name` on the command line, these options of --config are dropped.
  void supersedes(const std::string& name, const std::vector<std::string>& others);
  /// Says that the command shares its work among MPI ranks. Any other is refused under a launcher.
  void allow_ranks() { allows_ranks_ = true; }

  /// The heading in --help for the options that follow.
  void group(std::string heading) { group_ = std::move(heading); }
  void describe(std::string paragraph) { description_ = std::move(paragraph); }
  void example(std::string command_line) { examples_.push_back(std::move(command_line)); }
  void on_run(std::function<ExitStatus()> run) { run_ = std::move(run); }

  /// Whether the user gave this option, such as "--mach".
  [[nodiscard]] bool given(const std::string& name) const;

  /// Checks files whose names the command derives, such as snapshots or the contents of a folder, together
  /// with those that its options name.
  void check_outputs(std::vector<FileUse> derived = {}) const;

  /// Parses the arguments after the command's name and runs it. Sections of --config that are headed by one
  /// of the other `commands` are passed over.
  ExitStatus run(std::vector<std::string> arguments, const std::vector<std::string_view>& commands = {});

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& summary() const { return summary_; }
  [[nodiscard]] const std::string& description() const { return description_; }
  [[nodiscard]] const std::vector<std::string>& examples() const { return examples_; }
  [[nodiscard]] std::vector<OptionHelp> options() const;

 private:
  struct Option;
  struct FileRole {
    bool written = false;
    Content content = Content::other;
    Dash dash = Dash::refused;
  };

  Option& add(const std::string& names, const std::string& placeholder, const std::string& help);
  void mark_last_option(FileRole role);
  [[nodiscard]] std::size_t index_of(const std::string& name) const;
  void read_command_line(std::vector<std::string> arguments);
  void read_config_file(const std::string& path, const std::vector<std::string_view>& commands);
  void store_values();
  void add_choice(const std::string& names, const std::vector<std::string>& words, const std::string& initial,
                  const std::string& help, const std::function<void(std::size_t)>& choose);

  std::string name_;
  std::string summary_;
  std::string description_;
  std::string group_ = "Options";
  std::vector<std::string> examples_;
  std::function<ExitStatus()> run_;
  std::vector<Option> options_;
  std::vector<std::vector<std::string>> exclusive_;
  std::optional<std::string> config_;
  bool wants_help_ = false;
  bool allows_ranks_ = false;
};

}  // namespace tabopt::cli
