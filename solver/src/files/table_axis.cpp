#include "files/table_axis.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>

namespace tabopt {

std::string line_of(const NumberTable& table, std::size_t row) {
  return fmt::format("line {}", table.lines[row]);
}

Axis axis_through(std::vector<double> centres) {
  std::sort(centres.begin(), centres.end());
  const double first = centres.front();
  const double span = centres.back() - first;
  if (span == 0) return {1, first, 0};
  std::adjacent_difference(centres.begin(), centres.end(), centres.begin());
  // Coordinates may be rounded, or differ from row to row by round-off: only a wide gap separates two cells.
  const double widest = *std::max_element(centres.begin() + 1, centres.end());
  const auto gaps =
      std::count_if(centres.begin() + 1, centres.end(), [&](double gap) { return gap >= widest / 100; });
  const double spacing = span / static_cast<double>(gaps);
  return {static_cast<std::size_t>(gaps) + 1, first - spacing / 2, span + spacing};
}

std::size_t index_along(const Axis& axis, const NumberTable& table, std::size_t column, char name,
                        std::size_t row) {
  constexpr double rounding = 0.1;  // Of a cell.
  const double value = table.columns[column][row];
  const double place = (value - axis.origin) / axis.spacing() - 0.5;
  if (!(std::abs(place - std::round(place)) <= rounding)) {
    throw InputError(line_of(table, row),
                     fmt::format("{} = {} is off the uniform grid of {} centres from {:g} to {:g}", name,
                                 value, axis.cells, axis.centre(0), axis.centre(axis.cells - 1)));
  }
  return std::min(static_cast<std::size_t>(std::lround(place)), axis.cells - 1);
}

}  // namespace tabopt
