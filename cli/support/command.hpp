#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace CLI {
class App;
}

namespace tabopt::cli {

enum class ExitStatus {
  done = 0,       ///< Done, and every claim holds.
  failed = 1,     ///< A claim fails, no scheme was found, or a run broke down.
  bad_input = 2,  ///< Unusable input; an InputError ends the program with this.
};

/// What the manual page and the shell completion need to know of an option.
struct OptionHelp {
  std::vector<std::string> names;  ///< With dashes; one bare name for a positional argument.
  std::string value;               ///< Empty for a flag.
  std::string text;
  std::vector<std::string> choices;
};

/// The options of one command. It confines CLI11, which is slow to compile, to a single source file.
/// Bound variables must outlive the run, and their initial values are shown as the defaults.
/// `names` is "--long", "-s,--long", or "NAME" for a required positional argument.
/// Every command also takes --config FILE.
class Command {
 public:
  Command(std::string name, std::string summary);
  ~Command();
  Command(const Command&) = delete;
  Command& operator=(const Command&) = delete;

  /// `Value` is int, std::uint64_t, double or std::string, an optional of one, or a vector of int, double or
  /// std::string. Doubles may be written as fractions or expressions and are always finite. A vector of
  /// numbers takes comma-separated values; any vector option may be repeated.
  template <class Value>
  void option(const std::string& names, Value& value, const std::string& placeholder,
              const std::string& help);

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

  /// The heading in --help for the options that follow.
  void group(std::string heading) { group_ = std::move(heading); }
  void describe(std::string paragraph) { description_ = std::move(paragraph); }
  void example(std::string command_line) { examples_.push_back(std::move(command_line)); }
  void on_run(std::function<ExitStatus()> run) { run_ = std::move(run); }

  /// Whether the user gave this option, such as "--mach".
  [[nodiscard]] bool given(const std::string& name) const;

  /// Parses the arguments after the command's name and runs it.
  ExitStatus run(std::vector<std::string> arguments);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& summary() const { return summary_; }
  [[nodiscard]] const std::string& description() const { return description_; }
  [[nodiscard]] const std::vector<std::string>& examples() const { return examples_; }
  [[nodiscard]] std::vector<OptionHelp> options() const;

 private:
  void add_choice(const std::string& names, const std::vector<std::string>& words, const std::string& initial,
                  const std::string& help, const std::function<void(std::size_t)>& choose);

  std::string name_;
  std::string summary_;
  std::string description_;
  std::string group_ = "Options";
  std::vector<std::string> examples_;
  std::function<ExitStatus()> run_;
  std::unique_ptr<CLI::App> app_;
};

}  // namespace tabopt::cli
