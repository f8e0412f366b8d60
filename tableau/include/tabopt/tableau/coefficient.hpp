#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace tabopt {

struct CoefficientValue;  // Defined in exact.hpp, so that this header needs no multiprecision types.

/// A number of a scheme file: the text as written, and its value. Copies are cheap.
class Coefficient {
 public:
  /// The number 0.
  Coefficient();
  /// Reads a decimal, a fraction or an expression in + - * / ^ ( ) sqrt(). Throws InputError.
  explicit Coefficient(std::string_view text);
  Coefficient(std::string text, CoefficientValue value);

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const CoefficientValue& value() const { return *value_; }
  [[nodiscard]] double to_double() const;
  /// False when the text holds an irrational root, so that `value` is an approximation.
  [[nodiscard]] bool is_rational() const;

  /// Compares values, not texts.
  bool operator==(const Coefficient& other) const;

 private:
  std::string text_;
  std::shared_ptr<const CoefficientValue> value_;
};

bool is_zero(const Coefficient& x);

inline double to_double(const Coefficient& x) {
  return x.to_double();
}

}  // namespace tabopt
