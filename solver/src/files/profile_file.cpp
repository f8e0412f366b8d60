#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include <tabopt/solver/number_table.hpp>
#include <tabopt/solver/profile_file.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

#include "files/table_axis.hpp"

namespace tabopt {
namespace {

constexpr std::size_t max_profile_bytes = std::size_t{1} << 28;
constexpr std::size_t profile_values = 0;
constexpr std::size_t profile_places = 1;

std::vector<double> in_order_of_x(const NumberTable& table) {
  const std::vector<double>& x = table.columns[profile_places];
  for (std::size_t row = 0; row < x.size(); ++row) {
    if (!std::isfinite(x[row])) throw InputError(line_of(table, row), "x is not a finite number");
  }
  std::vector<std::size_t> rows(x.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return x[a] < x[b]; });
  const Axis axis = axis_through(x);
  std::vector<double> w;
  w.reserve(rows.size());
  for (const std::size_t row : rows) {
    if (!w.empty() && (axis.cells == 1 || index_along(axis, table, profile_places, 'x', row) < w.size())) {
      throw InputError(line_of(table, row), "the same x as on " + line_of(table, rows[w.size() - 1]));
    }
    w.push_back(table.columns[profile_values][row]);
  }
  return w;
}

}  // namespace

std::vector<double> read_profile(const std::filesystem::path& path) {
  static constexpr std::array<ColumnName, 2> names{{{"w"}, {"x"}}};
  const std::string bytes = read_file(path, max_profile_bytes);
  try {
    NumberTable table = read_number_table(bytes, names, 1);
    return table.columns[profile_places].empty() ? std::move(table.columns[profile_values])
                                                 : in_order_of_x(table);
  } catch (const InputError& error) {
    throw InputError(path.string(), error.what());
  }
}

}  // namespace tabopt
