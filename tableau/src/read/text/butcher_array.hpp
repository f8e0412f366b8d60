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
  std::vector<std::pair<std::size_t, std::string>> assumptions;             ///< Each with its line.
  std::vector<std::pair<std::size_t, std::optional<Coefficient>>> corners;  ///< Beside each row of weights.
};

/// The sum of the entries from index `first` on.
double sum_from(const GridRow& row, std::size_t first);

/// Reads a grid that holds exactly one tableau. Throws InputError otherwise.
ButcherArray read_butcher_array(Grid grid, Role role);

}  // namespace tabopt::reading
