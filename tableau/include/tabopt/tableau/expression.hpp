#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>

#include <tabopt/tableau/coefficient.hpp>
#include <tabopt/tableau/limits.hpp>

namespace tabopt {

using Variables = std::map<std::string, Coefficient, std::less<>>;

/// Counts the arithmetic that one file asks for, so that many costly expressions are refused as fast as one.
class WorkBudget {
 public:
  /// Throws InputError once the total is past `limits::work`.
  void spend(std::size_t amount);
  [[nodiscard]] bool exhausted() const { return spent_ > limits::work; }

 private:
  std::size_t spent_ = 0;
};

/// Evaluates an expression in + - * / ^ ( ), pi, sqrt() and the elementary functions, decimals and
/// `variables`. Decimals are read exactly. The text of the result has the variables substituted, so that it
/// stands alone. Throws InputError on bad syntax, division by 0, the root of a negative number, and past
/// limits.hpp.
Coefficient evaluate_expression(std::string_view text, const Variables& variables = {});
Coefficient evaluate_expression(std::string_view text, const Variables& variables, WorkBudget& budget);

/// A formula in x and y, such as "x*y". The text of the result is the formula with both written out, or the
/// number itself where that is shorter.
Coefficient combine(std::string_view formula, const Coefficient& x, const Coefficient& y, WorkBudget& budget);

}  // namespace tabopt
