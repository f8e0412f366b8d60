#pragma once

#include <string>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct LayoutOptions {
  /// Decimals with more significant digits are rounded to this many and end in "...", as do fractions and
  /// expressions too long to read. 0 keeps every number as written, so that the layout reads back.
  int digits = 0;
  std::string indent;  ///< Put before every line.
};

/// The tableau in Butcher layout, with a line end after each row. Zeros above a triangular matrix are left
/// out, and embedded weights follow the weights:
///
///     0   |
///     1/4 |  1/4
///     5/6 | -13/18  14/9
///     ----+-------------------
///         |  0      4/7   3/7
std::string butcher_layout(const Part& part, const LayoutOptions& options = {});

/// The given c, or else the row sums. A sum is exact where that is about as short as the entries, and
/// otherwise a decimal with more digits than any of them, at least 40.
std::vector<Coefficient> abscissae(const Part& part);

}  // namespace tabopt
