#pragma once

#include <complex>
#include <string>
#include <string_view>
#include <vector>

namespace tabopt {

struct PrintedNumber {
  enum class Form {
    whole,  ///< Digits alone, as a count or a label has.
    real,
    complex,  ///< With an imaginary unit, or as a pair in brackets.
  };
  std::complex<double> value;
  Form form = Form::real;
};

/// Reads the real and complex numbers of a text line by line, as NumPy, pandas, MATLAB, Julia, R,
/// Mathematica, Fortran and C++ print them.
class NumberScanner {
 public:
  /// Appends the numbers of the line. If it holds anything else but brackets and separators, this appends
  /// nothing and returns false.
  bool scan(std::string_view line, std::vector<PrintedNumber>& numbers);

  /// Whether the lines so far had brackets around their numbers, so that a line end means nothing.
  [[nodiscard]] bool saw_list() const { return saw_list_; }
  /// Whether they had real numbers in a list within a list.
  [[nodiscard]] bool saw_matrix() const { return saw_matrix_; }
  /// Whether a list is still open.
  [[nodiscard]] bool unfinished() const { return !open_.empty(); }

 private:
  std::string open_;  ///< The brackets that are not closed yet.
  bool saw_list_ = false;
  bool saw_matrix_ = false;
};

}  // namespace tabopt
