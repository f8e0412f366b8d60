#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <tabopt/optimizer/problem.hpp>

namespace tabopt {

/// One field of a Problem. The table of these drives its range checks, its options on the command line and in
/// Python, the advice on what to relax, and its identity in a checkpoint.
///
/// The optimizer's messages put a field's name in backquotes, with underscores: `min_lambda`.
struct ProblemField {
  using Member =
      std::variant<int Problem::*, std::optional<int> Problem::*, double Problem::*,
                   std::optional<double> Problem::*, bool Problem::*, std::vector<std::string> Problem::*,
                   Objective Problem::*, Family Problem::*, Stability Problem::*, Parachute Problem::*>;
  enum class Topic { goal, family, stability, extras, training };
  /// The numbers that are allowed.
  struct Range {
    double least = 0;
    double most = 0;
    bool excludes_least = false;
  };

  std::string_view name;  ///< The long option, without its dashes.
  Member member;
  Topic topic = Topic::family;
  std::string_view help{};
  std::optional<Range> range{};
  /// The verb that makes a problem easier once this field differs from its default, such as "lower".
  std::string_view relax{};
  bool in_front = true;           ///< Whether `pareto_front` uses it.
  std::string_view front_help{};  ///< Where `help` tells of values that a front cannot take.
};

/// In the order of `Problem::command_line`.
std::span<const ProblemField> problem_fields();

/// The words for the values of an enumeration. The argument only selects which.
const std::vector<std::pair<std::string, Objective>>& words_for(Objective);
const std::vector<std::pair<std::string, Family>>& words_for(Family);
const std::vector<std::pair<std::string, Stability>>& words_for(Stability);
const std::vector<std::pair<std::string, Parachute>>& words_for(Parachute);

/// The field's value as a command line has it: "true" or "false" for a flag, and nothing when it is empty.
std::vector<std::string> field_values(const Problem& problem, const ProblemField& field);

}  // namespace tabopt
