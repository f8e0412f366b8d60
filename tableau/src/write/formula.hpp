#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <tabopt/tableau/coefficient.hpp>

namespace tabopt::writing {

enum class Dialect : std::uint8_t {
  plain,  ///< Has no blanks, and means the same in MATLAB as in a scheme file.
  latex,
  sympy,  ///< With R for sympy.Rational.
  spreadsheet,
};

/// The coefficient's expression in another notation, with only the parentheses that it needs there.
std::string formula(const Coefficient& x, Dialect dialect);

/// `x` rounded to `digits` digits, as a floating-point literal of C.
std::string floating_literal(const Coefficient& x, int digits);

/// A constant expression of C or Fortran with `suffix` after each literal: exact for a decimal and for a
/// fraction whose terms a double holds, and otherwise rounded to `digits` digits.
std::string constant_expression(const Coefficient& x, int digits, std::string_view suffix);

}  // namespace tabopt::writing
