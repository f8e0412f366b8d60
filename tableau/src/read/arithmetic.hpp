#pragma once

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/expression.hpp>

namespace tabopt::reading {

/// Arithmetic on users' numbers within limits.hpp: exact while they are rational, and rounded to
/// `irrational_digits` after the first irrational root. Every operation throws InputError past a limit.
class Arithmetic {
 public:
  explicit Arithmetic(WorkBudget& budget) : budget_(budget) {}

  /// `operation` is one of + - * / ^.
  CoefficientValue apply(const CoefficientValue& left, char operation, const CoefficientValue& right);
  CoefficientValue root(const CoefficientValue& x, unsigned degree);
  /// `name` is one that `is_function` knows.
  CoefficientValue function(std::string_view name, const CoefficientValue& x);
  CoefficientValue pi();
  /// The value of a number that `decimal_length` has delimited.
  CoefficientValue decimal(std::string_view text);

 private:
  CoefficientValue bounded(Rational x, bool rational);
  CoefficientValue sum(const CoefficientValue& left, const Rational& term, bool term_is_rational);
  CoefficientValue power(const CoefficientValue& base, const CoefficientValue& exponent);
  void charge(const Rational& x, const Rational& y);

  WorkBudget& budget_;
};

/// About log2 |x|.
long binary_exponent(const Rational& x);

}  // namespace tabopt::reading
