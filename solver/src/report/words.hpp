#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/solver/case_request.hpp>

/// The private side of `solve` and `compare`.
namespace tabopt::reporting {

/// The word for a value, as in an option and in JSON.
template <class Enumeration>
std::string word_of(Enumeration value) {
  for (const auto& [word, meaning] : words_for(value)) {
    if (meaning == value) return word;
  }
  return "";
}

/// The end of a method's name, such as " under MOOD".
std::string mode_phrase(SolveMode mode);

std::string parachute_label(const MethodPlan& plan);

/// A short name for the method of a run, such as "ARS(4,4,3) under MOOD".
std::string method_label(SolveMode mode, const MethodPlan& plan);

/// Why a candidate is rejected often and what may help, in a clause. An option would change every scheme of a
/// comparison, so for one of those, named `compared`, the advice is a further scheme.
std::string fallback_advice(SolveMode mode, const MethodPlan& plan,
                            std::optional<std::string_view> compared = std::nullopt);

/// What the user should know before a run starts.
std::vector<std::string> warnings_for(SolveMode mode, const AdvectionPlan& plan);
std::vector<std::string> warnings_for(SolveMode mode, const EulerPlan& plan);

/// The lines that end a report.
std::string files_text(const std::vector<std::string>& files);

}  // namespace tabopt::reporting
