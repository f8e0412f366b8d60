#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/solver/case_runs.hpp>

#include "solve/monitor.hpp"
#include "support/command.hpp"

namespace tabopt::cli {

/// The options that `solve` and `compare` share. This object must outlive the command's run.
struct CaseArguments {
  CaseRequest request;
  std::optional<std::string> candidate;
  std::optional<double> time_limit;

  /// Declares CASE, and then the library's groups of options. Call it after the command's own for the effort.
  void add_to(Command& command, CaseTask task);

  /// Reads the schemes and the other inputs into the request, and checks it.
  void prepare(CaseTask task, const std::vector<std::string>& schemes);
};

/// Runs print their warnings and their progress, and stop when the monitor says so.
CaseHooks hooks_of(Monitor& monitor);

/// An option for one of the library's `words_for`.
template <class Value>
void add_word_option(Command& command, const std::string& name, std::optional<Value>& value,
                     const std::string& help) {
  const auto words = words_for(Value());
  command.choice(name, value,
                 std::vector<std::pair<std::string, std::optional<Value>>>(words.begin(), words.end()), help);
}

/// Throws InputError if the user gave one of these options.
void refuse_options(const Command& command, const std::vector<std::string>& names, const std::string& reason);

/// Throws InputError, which names `option`, unless `count` is positive.
std::size_t positive_count(const std::string& option, int count);

}  // namespace tabopt::cli
