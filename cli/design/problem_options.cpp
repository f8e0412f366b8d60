#include "design/problem_options.hpp"

#include <algorithm>
#include <array>
#include <type_traits>

#include <fmt/format.h>

#include <tabopt/optimizer/problem_fields.hpp>
#include <tabopt/tableau/error.hpp>

namespace tabopt::cli {
namespace {

constexpr std::array headings = {"Options", "Family", "Stability", "Embedded weights and dense output",
                                 "Training problems of the stiff error"};

/// For a front, only the words that leave a problem its blend.
template <class Value>
std::vector<std::pair<std::string, Value>> choices_for(Value Problem::*member, bool front_only) {
  auto words = words_for(Value());
  std::erase_if(words, [&](const auto& named) {
    Problem one;
    one.*member = named.second;
    return front_only && !one.has_blend();
  });
  return words;
}

template <class Value>
void add_field(Command& command, const ProblemField& field, Problem& problem, Value Problem::*member,
               const std::string& help, bool front_only) {
  Value& value = problem.*member;
  const std::string names = fmt::format("{}--{}",
                                        field.name == "stages"  ? "-s,"
                                        : field.name == "order" ? "-p,"
                                                                : "",
                                        field.name);
  if constexpr (std::is_same_v<Value, bool>) {
    command.flag(names, value, help);
  } else if constexpr (std::is_enum_v<Value>) {
    command.choice(names, value, choices_for(member, front_only), help);
  } else if constexpr (std::is_same_v<Value, std::vector<std::string>>) {
    command.option(names, value, "NAME=VALUE", help);
  } else {
    command.option(names, value,
                   std::is_same_v<Value, int> || std::is_same_v<Value, std::optional<int>> ? "N" : "X", help);
  }
}

void add_topic(Command& command, Problem& problem, std::size_t topic, bool front_only) {
  command.group(headings.at(topic));
  for (const ProblemField& field : problem_fields()) {
    if (static_cast<std::size_t>(field.topic) != topic || (front_only && !field.in_front)) continue;
    const std::string help(front_only && !field.front_help.empty() ? field.front_help : field.help);
    std::visit([&](auto member) { add_field(command, field, problem, member, help, front_only); },
               field.member);
  }
}

/// Tuning has its own shapes, family and objective, and no blend.
bool constrains_tuning(const ProblemField& field) {
  using enum ProblemField::Topic;
  if (field.topic == goal) return field.name == "max-next-error";
  return field.topic != training && field.name != "family" && field.name != "damping";
}

/// The help of a flag or an optional number tells the default of `search`, which this replaces.
std::string tuning_help(const ProblemField& field, const Problem& defaults) {
  const std::vector<std::string> value = field_values(defaults, field);
  const std::string_view text = field.help.substr(0, field.help.find(" (default"));
  if (value.empty() || value == field_values({}, field)) return std::string(field.help);
  if (std::holds_alternative<bool Problem::*>(field.member))
    return fmt::format("{} (the default; --{}=no turns it off)", text, field.name);
  const bool is_optional = std::holds_alternative<std::optional<double> Problem::*>(field.member) ||
                           std::holds_alternative<std::optional<int> Problem::*>(field.member);
  return is_optional ? fmt::format("{} (default: {})", text, value.front()) : std::string(text);
}

}  // namespace

void add_problem_options(Command& command, Problem& problem, bool front_only) {
  for (std::size_t topic = 0; topic < headings.size(); ++topic)
    add_topic(command, problem, topic, front_only);
}

void add_tuning_constraints(Command& command, Problem& problem) {
  command.group("Constraints");
  for (const ProblemField& field : problem_fields()) {
    if (!constrains_tuning(field)) continue;
    const std::string help = tuning_help(field, problem);
    std::visit([&](auto member) { add_field(command, field, problem, member, help, false); }, field.member);
  }
}

void add_training_options(Command& command, Problem& problem) {
  add_topic(command, problem, headings.size() - 1, false);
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

}  // namespace tabopt::cli
