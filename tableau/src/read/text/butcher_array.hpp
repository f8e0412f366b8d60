#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "read/text/grid.hpp"

namespace tabopt::reading {

struct ButcherArray {
  std::size_t line = 0;
  Part part;
  std::vector<std::pair<std::size_t, std::string>> warnings;  ///< Each with its line.
};

/// The sum of the entries from index `first` on.
double sum_from(const GridRow& row, std::size_t first);

/// Whether two sums are equal as far as tableaux are printed.
bool roughly_equal(double x, double y);

/// Reads a grid that holds exactly one tableau. Throws InputError otherwise.
ButcherArray read_butcher_array(Grid grid, Role role);

}  // namespace tabopt::reading
