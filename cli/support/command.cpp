#include "support/command.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <type_traits>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/spelling.hpp>

namespace tabopt::cli {
namespace {

template <class>
constexpr bool is_vector = false;
template <class Item>
constexpr bool is_vector<std::vector<Item>> = true;

void assign(std::string& value, const std::string& text) {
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

/// Breaks a paragraph into lines of at most `width` columns.
std::string wrapped(std::string text, std::size_t width) {
  for (std::size_t start = 0; start + width < text.size();) {
    const std::size_t forced = text.find('\n', start);
    std::size_t end = forced <= start + width ? forced : text.rfind(' ', start + width);
    if (end == std::string::npos || end < start) end = text.find(' ', start);
    if (end == std::string::npos) break;
    text[end] = '\n';
    start = end + 1;
  }
  return text;
}

class HelpFormatter : public CLI::Formatter {
 public:
  std::string make_option_opts(const CLI::Option* option) const override {
    return option->get_positional() || option->get_type_name().empty() ? "" : " " + option->get_type_name();
  }
  std::string make_option_desc(const CLI::Option* option) const override {
    const std::string choices =
        option->get_positional() && option->get_type_name().find('|') != std::string::npos
            ? ": " + CLI::detail::find_and_replace(option->get_type_name(), "|", ", ")
            : "";
    return wrapped(option->get_description() + choices, 70);
  }
};

}  // namespace

Command::Command(std::string name, std::string summary)
    : name_(std::move(name)),
      summary_(std::move(summary)),
      app_(std::make_unique<CLI::App>("", "tabopt " + name_)) {
  app_->formatter(std::make_shared<HelpFormatter>());
  app_->set_help_flag("-h,--help", "Show this help");
  app_->set_config("--config", "",
                   "Read options from lines of the form 'name = value'; the command line wins")
      ->type_name("FILE");
  app_->allow_config_extras(CLI::config_extras_mode::error);
}

Command::~Command() = default;

template <class Value>
void Command::option(const std::string& names, Value& value, const std::string& placeholder,
                     const std::string& help) {
  const auto store = [&value, label = names.substr(names.rfind(',') + 1)](const CLI::results_t& texts) {
    if constexpr (is_vector<Value>) value.clear();
    try {
      for (const std::string& text : texts) assign(value, text);
    } catch (const InputError& error) {
      throw InputError(label, error.what());
    }
    return true;
  };
  CLI::Option* option = app_->add_option(names, store, with_default(help, value))->type_name(placeholder);
  if (option->get_positional()) {
    option->required();
  } else {
    option->group(group_);
  }
  if constexpr (is_vector<Value>) {
    option->expected(1, -1)->allow_extra_args(option->get_positional())->take_all();
    if constexpr (std::is_arithmetic_v<typename Value::value_type>) option->delimiter(',');
  }
}

template void Command::option(const std::string&, int&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::uint64_t&, const std::string&, const std::string&);
template void Command::option(const std::string&, double&, const std::string&, const std::string&);
template void Command::option(const std::string&, std::string&, const std::string&, const std::string&);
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
  app_->add_flag(names, value, help)->type_name("")->group(group_);
}

void Command::add_choice(const std::string& names, const std::vector<std::string>& words,
                         const std::string& initial, const std::string& help,
                         const std::function<void(std::size_t)>& choose) {
  const auto store = [names, words, choose](const CLI::results_t& texts) {
    const auto found = std::find(words.begin(), words.end(), lower_case(texts.back()));
    if (found == words.end()) {
      throw InputError(names,
                       fmt::format("{} is not one of: {}", excerpt(texts.back()), fmt::join(words, ", ")));
    }
    choose(found - words.begin());
    return true;
  };
  CLI::Option* option = app_->add_option(names, store, with_default(help, initial));
  option->type_name(fmt::format("{}", fmt::join(words, "|")));
  if (option->get_positional()) {
    option->required();
  } else {
    option->group(group_);
  }
}

bool Command::given(const std::string& name) const {
  return app_->count(name) > 0;
}

std::vector<OptionHelp> Command::options() const {
  std::vector<OptionHelp> all;
  for (const CLI::Option* option : std::as_const(*app_).get_options()) {
    OptionHelp help{
        {}, option->get_expected_min() == 0 ? "" : option->get_type_name(), option->get_description(), {}};
    if (option->get_positional()) help.names.push_back(option->get_name(true));
    for (const std::string& name : option->get_snames()) help.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) help.names.push_back("--" + name);
    if (help.value.find('|') != std::string::npos) help.choices = CLI::detail::split(help.value, '|');
    all.push_back(std::move(help));
  }
  return all;
}

ExitStatus Command::run(std::vector<std::string> arguments) {
  app_->description(summary_ + (description_.empty() ? "\n" : "\n\n" + wrapped(description_, 100) + "\n"));
  app_->footer(fmt::format("Examples:\n  {}", fmt::join(examples_, "\n  ")));
  std::reverse(arguments.begin(), arguments.end());
  try {
    app_->parse(arguments);
  } catch (const CLI::CallForHelp&) {
    fmt::print("{}", app_->help());
    return ExitStatus::done;
  } catch (const CLI::ConfigError& error) {
    const std::string message = error.what();
    throw InputError(app_->get_config_ptr()->as<std::string>(),
                     fmt::format("{} is not an option of 'tabopt {}'",
                                 excerpt(message.substr(message.rfind(' ') + 1)), name_));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}; see 'tabopt {} --help'", error.what(), name_));
  }
  return run_();
}

}  // namespace tabopt::cli
