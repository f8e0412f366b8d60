#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/expression.hpp>

namespace tabopt::reading {

/// A MATLAB value: a rectangular array of numbers, or a string.
struct ScriptValue {
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::vector<Coefficient> entries;  ///< Row by row.
  std::optional<std::string> text;

  Coefficient& operator()(std::size_t i, std::size_t j) { return entries[i * columns + j]; }
  const Coefficient& operator()(std::size_t i, std::size_t j) const { return entries[i * columns + j]; }
  [[nodiscard]] bool is_scalar() const { return entries.size() == 1; }
  [[nodiscard]] bool is_vector() const { return !entries.empty() && (rows == 1 || columns == 1); }
};

/// MATLAB's operations, on exact numbers. All throw InputError with the cause, also past limits.hpp.
class ScriptCalculator {
 public:
  using Value = ScriptValue;

  Value number(std::string_view text);
  Value count(std::size_t n) { return number(std::to_string(n)); }
  Value zeros(std::size_t rows, std::size_t columns);
  Value copy(const Value& x);

  Value negate(const Value& x);
  Value transpose(const Value& x);
  /// `operation` is one of + - * / ^ .* ./ .^
  Value apply(const Value& left, std::string_view operation, const Value& right);
  Value range(const Value& first, const Value& step, const Value& last);
  /// [a, b; c, d]. Rows that grow longer downwards are filled with zeros, as for a triangular matrix.
  Value concatenate(const std::vector<std::vector<Value>>& rows);
  Value call(std::string_view function, const std::vector<Value>& arguments);

  Value index(const Value& x, const std::vector<Value>& subscripts);
  /// x(subscripts) = values. The array grows as needed.
  void assign(Value& x, const std::vector<Value>& subscripts, const Value& values);

  [[nodiscard]] bool exhausted() const { return budget_.exhausted(); }

 private:
  Coefficient evaluate(std::string_view formula, const Coefficient& x, const Coefficient& y = {});
  Value entrywise(const Value& left, char operation, const Value& right);
  Value product(const Value& left, const Value& right);
  Value map(std::string_view formula, const Value& x);
  Value filled(std::string_view function, const std::vector<Value>& arguments);
  Value diagonal(const Value& x, long offset);
  Value sum(const Value& x, std::size_t dimension);
  void grow(Value& x, std::size_t rows, std::size_t columns);

  WorkBudget budget_;
};

}  // namespace tabopt::reading
