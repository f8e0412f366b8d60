#pragma once

#include <string>
#include <string_view>
#include <utility>

#include <tabopt/tableau/expression.hpp>

namespace tabopt {

/// A scalar for the templates of this library that keeps its formula, so that roots stay exact.
class Symbolic {
 public:
  Symbolic() = default;
  explicit Symbolic(int whole) : number_(std::to_string(whole)) {}
  /// With a budget, all that is computed from this number counts against it.
  explicit Symbolic(Coefficient x, WorkBudget* budget = nullptr) : number_(std::move(x)), budget_(budget) {}

  [[nodiscard]] const Coefficient& number() const { return number_; }

  friend bool is_zero(const Symbolic& x) { return is_zero(x.number_); }
  friend Symbolic operator-(const Symbolic& x, const Symbolic& y) {
    return is_zero(y) ? x : of(is_zero(x) ? "-y" : "x-y", x, y);
  }
  friend Symbolic operator*(const Symbolic& x, const Symbolic& y) {
    if (is_zero(x) || is_zero(y)) return {};
    return x.is_one() ? y : y.is_one() ? x : of("x*y", x, y);
  }
  Symbolic& operator*=(const Symbolic& y) { return *this = *this * y; }
  Symbolic& operator+=(const Symbolic& y) {
    return *this = is_zero(y) ? *this : is_zero(*this) ? y : of("x+y", *this, y);
  }

 private:
  static Symbolic of(std::string_view formula, const Symbolic& x, const Symbolic& y) {
    WorkBudget own;
    WorkBudget* shared = x.budget_ != nullptr ? x.budget_ : y.budget_;
    return Symbolic(combine(formula, x.number_, y.number_, shared != nullptr ? *shared : own), shared);
  }

  [[nodiscard]] bool is_one() const {
    static const Coefficient one("1");
    return number_.is_rational() && number_ == one;
  }

  Coefficient number_;
  WorkBudget* budget_ = nullptr;
};

}  // namespace tabopt
