#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/script/tokens.hpp"

namespace tabopt::reading {

/// Empty where the file does not decide.
using Truth = std::optional<bool>;

/// The truth of a condition on literals and, through `value_of`, on names.
Truth truth_of(const Source& source, Span span,
               const std::function<std::optional<double>(Span)>& value_of = {});

/// A chain of if, else if and else.
struct Alternatives {
  Truth taken = false;  ///< Whether an earlier one ran.

  /// Whether the next one runs.
  Truth next(Truth condition);
};

/// The conditions and the function-like macros of C's preprocessor. A name that the file neither defines nor
/// undefines may come from a header or the compiler's options, so it decides nothing.
class Preprocessor {
 public:
  /// Follows a directive. Returns "#endif" if it leaves a branch that is not decided, and "#if" if it enters
  /// one. `next_line` shows whether it guards a definition.
  std::vector<std::string_view> follow(std::string_view word, std::string_view rest,
                                       std::string_view next_line);
  [[nodiscard]] bool skips() const { return !open_.empty() && open_.back().runs == false; }
  /// If `text` starts with the call of a macro, removes that and returns what it stands for.
  std::optional<std::string> expand(std::string_view& text) const;

 private:
  struct Macro {
    Truth defined;
    std::vector<std::string> parameters{};
    std::string body{};
  };
  struct Conditional {
    Alternatives alternatives;
    std::size_t changes_before = 0;
    Truth runs = false;
  };

  void define(std::string_view text, bool defined);
  [[nodiscard]] Truth holds(const std::string& condition) const;

  std::map<std::string, Macro, std::less<>> macros_;
  std::vector<Conditional> open_;
  std::vector<std::string> changed_;  ///< The macros that were defined or undefined, in order.
};

}  // namespace tabopt::reading
