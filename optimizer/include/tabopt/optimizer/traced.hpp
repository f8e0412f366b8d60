#pragma once

#include <cstdint>

namespace tabopt::optimizer {

class Tape;

/// The scalar in which objectives and constraints are written. It records the arithmetic done on it, so a
/// formula runs once, and the record gives its value and exact derivatives at every iterate (algorithmic
/// differentiation: Griewank and Walther, Evaluating Derivatives, 2008). Constants fold, which removes the
/// terms that a family's zeros make vanish.
///
/// There are no comparisons, since a branch would be recorded one way only. A value that is not constant
/// must not outlive the call that it was passed to.
class Traced {
 public:
  Traced(double constant = 0) : constant_(constant) {}

  [[nodiscard]] bool is_constant() const { return tape_ == nullptr; }
  /// The value, if `is_constant`.
  [[nodiscard]] double constant() const { return constant_; }

  friend Traced operator+(const Traced& x, const Traced& y);
  friend Traced operator-(const Traced& x, const Traced& y);
  friend Traced operator*(const Traced& x, const Traced& y);
  friend Traced operator/(const Traced& x, const Traced& y);
  friend Traced sqrt(const Traced& x);
  friend Traced operator-(const Traced& x) { return Traced() - x; }
  /// True only for the constant 0.
  friend bool is_zero(const Traced& x) { return x.is(0); }
  Traced& operator+=(const Traced& y) { return *this = *this + y; }
  Traced& operator-=(const Traced& y) { return *this = *this - y; }
  Traced& operator*=(const Traced& y) { return *this = *this * y; }
  Traced& operator/=(const Traced& y) { return *this = *this / y; }

 private:
  friend class Tape;
  Traced(Tape* tape, std::uint32_t node) : tape_(tape), node_(node) {}
  [[nodiscard]] bool is(double value) const { return is_constant() && constant_ == value; }

  Tape* tape_ = nullptr;
  std::uint32_t node_ = 0;
  double constant_ = 0;
};

}  // namespace tabopt::optimizer
