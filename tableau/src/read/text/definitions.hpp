#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/expression.hpp>

namespace tabopt::reading {

struct Definition {
  std::size_t line = 0;
  std::string name;
  std::string value;   ///< Empty when the rows below give it.
  bool alone = false;  ///< No other word stands before the name, as "stage" does in "stage order = 2".
};

/// The definitions in a sentence such as "with gamma = 1 - 1/sqrt(2) and theta_1 = theta_2 = 1."
std::vector<Definition> definitions_in(std::string_view text, std::size_t line);

/// The named numbers of a text. They may be defined after their use, and only those in use are evaluated.
class Parameters {
 public:
  void define(const Definition& definition);
  [[nodiscard]] bool defines(std::string_view name) const;
  /// Whether an expression has asked for this name.
  [[nodiscard]] bool used(std::string_view name) const;

  /// The values that expressions have asked for, and every definition, by canonical name.
  [[nodiscard]] const Variables& values() const { return values_; }
  [[nodiscard]] const std::map<std::string, std::vector<Definition>, std::less<>>& definitions() const {
    return definitions_;
  }
  /// Puts a value in place of a name's definition.
  void replace(const std::string& name, const Coefficient& value) { values_.insert_or_assign(name, value); }

  /// Whether the text is made of numbers, operators, parameters and Greek letters only.
  [[nodiscard]] bool looks_like_number(std::string_view text) const;

  /// Evaluates text in the notation of notation.hpp. Throws InputError.
  Coefficient evaluate(std::string_view text);
  [[nodiscard]] bool exhausted() const { return budget_.exhausted(); }

 private:
  void resolve(const std::string& name);

  std::map<std::string, std::vector<Definition>, std::less<>> definitions_;
  std::size_t count_ = 0;
  Variables values_;
  std::set<std::string> resolving_;
  WorkBudget budget_;
};

}  // namespace tabopt::reading
