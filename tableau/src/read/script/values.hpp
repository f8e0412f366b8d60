#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/expression.hpp>

#include "read/array.hpp"
#include "read/script/dialect.hpp"

namespace tabopt::reading {

/// A failure whose cause decides what becomes of the statement.
class ScriptError : public InputError {
 public:
  enum class Cause : std::uint8_t {
    inherited,  ///< From another statement, whose line the message has.
    too_deep,
    too_large,
    no_array,  ///< The value may be an object, or a list of several arrays.
  };

  ScriptError(Cause why, const std::string& message) : InputError(message), cause(why) {}

  Cause cause;
};

bool is_caused_by(const InputError& error, ScriptError::Cause cause);

/// The positions that one subscript selects, counted from 0.
struct Subscript {
  std::vector<std::size_t> positions;
  bool open_ended = false;  ///< It runs to the end, which an array without a size takes from its values.
};

/// The arguments of a call that only the names of its keywords tell.
struct CallOptions {
  std::optional<bool> by_rows{};
  std::optional<std::size_t> axis{};  ///< 1 for columns and 2 for rows, as in MATLAB.
};

/// Whether this function, or type, leaves the value of its argument as it is.
bool is_cast(std::string_view name);

long whole_number(const Array& x);

[[noreturn]] void fail_too_large();

/// The operations of array languages, on exact numbers. All throw InputError with the cause, also past
/// limits.hpp.
class Calculator {
 public:
  explicit Calculator(const Dialect& dialect) : dialect_(dialect) {}

  Array number(std::string_view text);
  Array count(long n);
  /// x as this type holds it. A lost fraction is refused, and lost digits are noted in `rounded`.
  Array convert(Array x, NumberType type);
  /// The type that arithmetic on these values has.
  [[nodiscard]] NumberType common_type(std::span<const Array> values) const;
  Array zeros(std::size_t rows, std::size_t columns);
  Array copy(const Array& x);
  Array map(std::string_view formula, const Array& x);
  Array transpose(const Array& x);
  /// `operation` is one of + - * / ^ .* ./ .^ // @
  Array apply(const Array& left, std::string_view operation, const Array& right);
  Array range(long first, long step, long last);
  /// [a, b; c, d].
  Array concatenate(const std::vector<std::vector<Array>>& rows);
  /// Rows that grow longer downwards are filled with zeros, as for a triangular matrix; with `zero_fill`,
  /// any.
  Array stack(const std::vector<std::vector<Coefficient>>& rows, bool zero_fill);
  Array reshape(const Array& x, long rows, long columns, bool by_rows);
  Array call(std::string_view function, std::vector<Array> arguments, const CallOptions& options = {});

  Array index(const Array& x, const std::vector<Subscript>& subscripts);
  /// x(subscripts) = values. The array grows as needed.
  void assign(Array& x, std::vector<Subscript> subscripts, const Array& values);

  WorkBudget& budget() { return budget_; }
  /// The first number that single precision could not hold, since this was cleared.
  std::string& rounded() { return rounded_; }

 private:
  Array apply_function(std::string_view function, std::string name, std::vector<Array> arguments,
                       const CallOptions& options);
  Array entrywise(const Array& left, char operation, const Array& right);
  Array product(const Array& left, const Array& right);
  Array filled(const std::vector<Array>& sizes, const Array& value, bool square);
  std::optional<Array> construct(std::string_view name, std::vector<Array>& arguments,
                                 const CallOptions& options);

  const Dialect& dialect_;
  WorkBudget budget_;
  std::string rounded_;
};

}  // namespace tabopt::reading
