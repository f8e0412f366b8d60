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

/// Where a real number, or one part of a complex one, stands in its line. Another number can take its place.
struct NumberText {
  /// With its sign, but without an imaginary unit. It is empty for a part that is left out.
  std::string_view text;
  /// Whether it needs a sign, even a plus, to part it from the real part.
  bool joins = false;
};

/// Reads the real and complex numbers of a text line by line, as NumPy, pandas, MATLAB, Julia, R,
/// Mathematica, Fortran and C++ print them.
class NumberScanner {
 public:
  /// Appends the numbers of the line. If it holds anything else but brackets and separators, this appends
  /// nothing and returns false. `places` gets one entry for each real number, and two for a complex one.
  bool scan(std::string_view line, std::vector<PrintedNumber>& numbers,
            std::vector<NumberText>* places = nullptr);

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
