#include "support/command.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <limits>
#include <stdexcept>
#include <type_traits>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "support/command_line.hpp"
#include "support/config_file.hpp"
#include "support/console.hpp"
#include "support/launcher.hpp"
#include "support/reference.hpp"

namespace tabopt::cli {
namespace {

template <class>
constexpr bool is_vector = false;
template <class Item>
constexpr bool is_vector<std::vector<Item>> = true;

void assign(std::string& value, const std::string& text) {
  value = text;
}

void assign(std::filesystem::path& value, const std::string& text) {
  value = text;
}

void assign(double& value, const std::string& text) {
  value = Coefficient(text).to_double();
}

template <std::integral Whole>
void assign(Whole& value, const std::string& text) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return;
  // Forms such as 1e6.
  const double real = Coefficient(text).to_double();
  const double largest = std::min(0x1p53, static_cast<double>(std::numeric_limits<Whole>::max()));
  if (real != std::floor(real) || std::abs(real) > largest || (std::is_unsigned_v<Whole> && real < 0)) {
    throw InputError(fmt::format("{} is not a whole number from {} to {}", excerpt(text),
                                 std::numeric_limits<Whole>::min(), std::numeric_limits<Whole>::max()));
  }
  value = static_cast<Whole>(real);
}

template <class Item>
void assign(std::optional<Item>& value, const std::string& text) {
  assign(value.emplace(), text);
}

template <class Item>
void assign(std::vector<Item>& value, const std::string& text) {
  assign(value.emplace_back(), text);
}

template <class Value>
std::string with_default(const std::string& help, const Value& value) {
  if constexpr (std::is_arithmetic_v<Value> || std::is_same_v<Value, std::string>) {
    const std::string shown = fmt::format("{}", value);
    if (!shown.empty()) return fmt::format("{} (default: {})", help, shown);
  }
  return help;
}

template <class Value>
constexpr bool is_list_of_numbers =
    std::is_same_v<Value, std::vector<int>> || std::is_same_v<Value, std::vector<double>>;

}  // namespace

struct Command::Option {
  /// One value as the user wrote it.
  struct Given {
    std::string text;
    std::string place;  ///< In the file of --config; empty on the command line.
    bool in_section = false;
  };

  OptionHelp help;
  std::function<void(const std::string&)> store;
  std::function<void()> clear;
  std::function<void()> check;
  std::optional<FileRole> file;
  std::vector<std::string> superseded_by;
  std::vector<Given> values;

  [[nodiscard]] std::string name() const { return help.name(); }
  [[nodiscard]] bool on_command_line() const { return !values.empty() && values.front().place.empty(); }
  [[nodiscard]] std::string label(const std::string& place) const {
    return place.empty() ? name() : place + ": " + name();
  }
  [[nodiscard]] bool has_key(const std::string& key) const {
    if (help.positional()) return lower_case(name()) == key;
    return std::ranges::any_of(help.names, [&](const std::string& known) {
      return lower_case(known.substr(known.find_first_not_of('-'))) == key;
    });
  }

  /// Adds the values of a line of the file. Those of the command's own section replace the common ones.
  void take(const ConfigLine& line, bool in_section) {
    if (!values.empty() && values.front().in_section != in_section) {
      if (!in_section) return;
      values.clear();
    }
    const ConfigValue kind = !file                                                ? ConfigValue::word
                             : file->content == Content::scheme && !file->written ? ConfigValue::scheme
                                                                                  : ConfigValue::path;
    const bool bare_flag = line.bare && help.value.empty();
    for (std::string& text : config_values(bare_flag ? "true" : line.value, kind, help.repeatable)) {
      if (!help.repeatable && !values.empty()) {
        if (text == values.front().text) continue;
        const std::string& earlier = values.front().place;
        throw InputError(fmt::format("{} has already set it to {}, and it takes one value",
                                     earlier.substr(earlier.rfind("line")), excerpt(values.front().text)));
      }
      values.push_back({std::move(text), line.place, in_section});
    }
  }
};

Command::Command(std::string name, std::string summary)
    : name_(std::move(name)), summary_(std::move(summary)) {
  flag("-h,--help", wants_help_, "Show this help");
  option("--config", config_, "FILE",
         "Read options from lines of the form 'name = value'; the command line wins");
}

Command::~Command() = default;

Command::Option& Command::add(const std::string& names, const std::string& placeholder,
                              const std::string& help) {
  Option& option = options_.emplace_back();
  for (const std::string_view name : split(names, ',')) option.help.names.emplace_back(name);
  option.help.value = placeholder.empty() && option.help.positional() ? names : placeholder;
  option.help.text = help;
  option.help.group = option.help.positional() ? "Arguments" : group_;
  return option;
}

template <class Value>
void Command::option(const std::string& names, Value& value, const std::string& placeholder,
                     const std::string& help) {
  Option& option = add(names, placeholder, with_default(help, value));
  option.store = [&value](const std::string& text) {
    if constexpr (is_list_of_numbers<Value>) {
      const bool bracketed = text.starts_with('[') && text.ends_with(']');
      for (const std::string_view item :
           split(bracketed ? std::string_view(text).substr(1, text.size() - 2) : text, ',')) {
        if (!item.empty() || text.empty()) assign(value, std::string(item));
      }
    } else {
      assign(value, text);
    }
  };
  if constexpr (is_vector<Value>) {
    option.help.repeatable = true;
    option.clear = [&value] { value.clear(); };
  }
  if (option.help.value.starts_with("SCHEME")) option.file = FileRole{.content = Content::scheme};
  if (option.help.value.starts_with("FILE") || option.help.value == "FOLDER") option.file = FileRole{};
}

template void Command::option(const std::string&, int&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::uint64_t&, const std::string&, const std::string&);
template void Command::option(const std::string&, double&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::string&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::filesystem::path&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::optional<int>&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::optional<std::uint64_t>&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::optional<double>&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::optional<std::string>&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::vector<int>&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::vector<double>&, const std::string&,
                              const std::string&);
template void Command::option(const std::string&, std::vector<std::string>&, const std::string&,
                              const std::string&);

void Command::flag(const std::string& names, bool& value, const std::string& help) {
  add(names, "", help).store = [&value](const std::string& text) {
    const std::optional<bool> truth = config_truth(text);
    if (!truth) throw InputError(fmt::format("{} is neither true nor false", excerpt(text)));
    value = *truth;
  };
}

void Command::add_choice(const std::string& names, const std::vector<std::string>& words,
                         const std::string& initial, const std::string& help,
                         const std::function<void(std::size_t)>& choose) {
  Option& option = add(names, fmt::format("{}", fmt::join(words, "|")), with_default(help, initial));
  option.help.choices = words;
  option.store = [words, choose](const std::string& text) {
    const auto found = std::find(words.begin(), words.end(), lower_case(text));
    if (found == words.end())
      throw InputError(fmt::format("{} is not one of: {}", excerpt(text), fmt::join(words, ", ")));
    choose(found - words.begin());
  };
}

void Command::mark_last_option(FileRole role) {
  options_.back().file = role;
}

std::size_t Command::index_of(const std::string& name) const {
  for (std::size_t i = 0; i < options_.size(); ++i) {
    if (options_[i].name() == name || std::ranges::count(options_[i].help.names, name) > 0) return i;
  }
  throw std::logic_error(fmt::format("'tabopt {}' has no option {}", name_, name));
}

void Command::validate(const std::string& name, std::function<void()> check) {
  options_[index_of(name)].check = std::move(check);
}

void Command::exclusive(const std::vector<std::string>& names) {
  for (const std::string& name : names) supersedes(name, names);
  exclusive_.push_back(names);
}

void Command::supersedes(const std::string& name, const std::vector<std::string>& others) {
  for (const std::string& other : others) options_[index_of(other)].superseded_by.push_back(name);
}

bool Command::given(const std::string& name) const {
  const Option& option = options_[index_of(name)];
  // A flag that a file sets to false asks for nothing.
  return !option.values.empty() &&
         (!option.help.value.empty() || config_truth(option.values.back().text).value_or(true));
}

std::vector<OptionHelp> Command::options() const {
  std::vector<OptionHelp> all;
  all.reserve(options_.size());
  for (const Option& option : options_) all.push_back(option.help);
  return all;
}

void Command::check_outputs(std::vector<FileUse> derived) const {
  // The other ranks write nothing, and their machines need not have the folders.
  if (launch().rank != 0) return;
  std::vector<FileUse> inputs;
  std::vector<FileUse> outputs;
  for (const Option& option : options_) {
    if (!option.file) continue;
    for (const Option::Given& value : option.values) {
      (option.file->written ? outputs : inputs)
          .push_back({option.name(), value.text, option.file->content, option.file->dash});
    }
  }
  std::ranges::move(derived, std::back_inserter(outputs));
  check_files(inputs, outputs);
}

void Command::read_command_line(std::vector<std::string> arguments) {
  const auto found = parse_command_line(name_, options(), std::move(arguments));
  for (std::size_t i = 0; i < options_.size(); ++i) {
    for (const std::string& text : found[i]) options_[i].values.push_back({text, ""});
  }
}

void Command::read_config_file(const std::string& path, const std::vector<std::string_view>& commands) {
  const std::vector<ConfigLine> lines = read_config(path);
  std::size_t used = 0;
  for (const ConfigLine& line : lines) {
    const bool common = line.section.empty() || line.section == "default" || line.section == "tabopt";
    if (!common && line.section != name_) {
      if (std::ranges::count(commands, line.section) > 0) continue;
      throw InputError(line.place, fmt::format("its section {} is not a command", excerpt(line.section)));
    }
    ++used;
    const auto option = std::ranges::find_if(options_, [&](const Option& o) { return o.has_key(line.key); });
    if (option == options_.end()) throw InputError(line.place, not_an_option(line.key, name_, options()));
    if (option->name() == "--config") throw InputError(line.place, "one file of options cannot name another");
    const auto wins = [&](const std::string& other) {
      return options_[index_of(other)].on_command_line() && given(other);
    };
    if (option->on_command_line() || std::ranges::any_of(option->superseded_by, wins)) continue;
    try {
      option->take(line, !common);
    } catch (const InputError& error) {
      throw InputError(option->label(line.place), error.what());
    }
  }
  if (used == 0) warn(fmt::format("{}: the file sets no option of 'tabopt {}'", path, name_));
}

void Command::store_values() {
  for (const Option& option : options_) {
    if (option.values.empty() && option.help.required())
      throw InputError(fmt::format("{} is required; see 'tabopt {} --help'", option.name(), name_));
    if (option.clear && !option.values.empty()) option.clear();
    for (const Option::Given& value : option.values) {
      try {
        option.store(value.text);
        if (option.check) option.check();
      } catch (const InputError& error) {
        throw InputError(option.label(value.place), error.what());
      }
    }
  }
  for (std::vector<std::string> names : exclusive_) {
    std::erase_if(names, [&](const std::string& name) { return !given(name); });
    if (names.size() > 1) throw InputError(fmt::format("give only one of {}", fmt::join(names, " and ")));
  }
}

ExitStatus Command::run(std::vector<std::string> arguments, const std::vector<std::string_view>& commands) {
  read_command_line(std::move(arguments));
  if (given("--help")) {
    fmt::print("{}", help_text(*this));
    return ExitStatus::done;
  }
  if (const Launch tasks = launch(); tasks.tasks > 1 && !allows_ranks_) {
    throw InputError(
        fmt::format("'tabopt {}' does not share its work among MPI ranks, so all {} tasks would do "
                    "the same and write the same files; run it without the launcher, or, {}",
                    name_, tasks.tasks, independent_tasks_advice));
  }
  if (given("--config"))
    read_config_file(std::string(options_[index_of("--config")].values.front().text), commands);
  store_values();
  check_outputs();
  return run_();
}

}  // namespace tabopt::cli
