#include "solve/options.hpp"

#include <type_traits>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

#include "support/console.hpp"
#include "support/shared_options.hpp"

namespace tabopt::cli {
namespace {

template <class Value>
void add_case_field(Command& command, const CaseField& field, Value& value, CaseArguments& arguments) {
  const std::string name = fmt::format("--{}", field.name);
  const std::string placeholder(field.placeholder);
  const std::string help(field.help);
  if constexpr (std::is_same_v<Value, bool>) {
    command.flag(name, value, help);
  } else if constexpr (std::is_enum_v<typename Value::value_type>) {
    add_word_option(command, name, value, help);
  } else if constexpr (std::is_same_v<Value, std::optional<Scheme>>) {
    command.option(name, arguments.candidate, placeholder, help);
  } else if constexpr (std::is_same_v<Value, std::optional<std::string>>) {
    command.input(name, value, help, field.name == "restart" ? Content::state : Content::other);
  } else if constexpr (std::is_same_v<typename Value::value_type, double>) {
    command.option(name, value, placeholder, help);
  }
}

void add_case_topic(Command& command, CaseTask task, CaseField::Topic topic, CaseArguments& arguments) {
  for (const CaseField& field : case_fields(task)) {
    if (field.topic != topic) continue;
    std::visit([&](auto member) { add_case_field(command, field, arguments.request.*member, arguments); },
               field.member);
  }
}

}  // namespace

void CaseArguments::add_to(Command& command, CaseTask task) {
  using Topic = CaseField::Topic;
  command.choice("CASE", request.problem, named_cases(task), "The problem");
  add_case_topic(command, task, Topic::time, *this);
  add_time_limit_option(command, time_limit);
  add_threads_option(command, request.threads);
  for (const auto& [topic, heading] :
       {std::pair(Topic::method, "Advection and Euler equations"), std::pair(Topic::advection, "Advection"),
        std::pair(Topic::euler, "Euler equations"), std::pair(Topic::ode, "ODEs")}) {
    command.group(heading);
    add_case_topic(command, task, topic, *this);
  }
  command.supersedes("--boundary", {"--boundary-x", "--boundary-y"});
  for (const std::vector<std::string_view>& fields : exclusive_case_fields(task)) {
    std::vector<std::string> names;
    names.reserve(fields.size());
    for (const std::string_view field : fields) names.push_back(fmt::format("--{}", field));
    command.exclusive(names);
  }
}

void CaseArguments::prepare(CaseTask task, const std::vector<std::string>& schemes) {
  for (const std::string& text : schemes) {
    const auto [where, mode] = split_mode(text);
    request.schemes.push_back({where, read_scheme(where), mode});
  }
  if (candidate) request.candidate = read_scheme(*candidate);
  request.prepare(task);
}

CaseHooks hooks_of(Monitor& monitor) {
  return {.warn =
              [&monitor](const std::string& warning) {
                monitor.clear();
                warn(warning);
              },
          .watch =
              [&monitor](const std::string& label) {
                monitor.clear();
                return monitor.watch(label);
              },
          .deadline = monitor.deadline()};
}

void refuse_options(const Command& command, const std::vector<std::string>& names,
                    const std::string& reason) {
  for (const std::string& name : names) {
    if (command.given(name)) throw InputError(name, reason);
  }
}

std::size_t positive_count(const std::string& option, int count) {
  if (count < 1) throw InputError(option, fmt::format("{} is not a positive whole number", count));
  return static_cast<std::size_t>(count);
}

}  // namespace tabopt::cli
