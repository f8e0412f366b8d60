#include <algorithm>
#include <cmath>
#include <iterator>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <tabopt/solver/flow_files.hpp>
#include <tabopt/solver/number_table.hpp>
#include <tabopt/tableau/error.hpp>

#include "files/table_axis.hpp"
#include "run_record.hpp"

namespace tabopt {
namespace {

enum Column : std::size_t {
  x_column,
  y_column,
  density_column,
  u_column,
  v_column,
  excess_column,
  record_columns
};

std::vector<ColumnName> column_names() {
  std::vector<ColumnName> names = {{"x"},
                                   {"y"},
                                   {"density", "rho \u03c1"},
                                   {"u", "ux u_x vx v_x velocity_x x_velocity"},
                                   {"v", "uy u_y vy v_y velocity_y y_velocity"},
                                   {"excess_density"}};
  for (const std::string_view name : run_record_names) names.push_back({name});
  return names;
}

Grid grid_of(const NumberTable& table) {
  Grid grid{axis_through(table.columns[x_column]), axis_through(table.columns[y_column])};
  const double spacing = std::max(grid.x.spacing(), grid.y.spacing());
  if (!std::isfinite(spacing)) throw InputError("the coordinates are too large");
  for (Axis* axis : {&grid.x, &grid.y}) {
    if (axis->length > 0) continue;
    axis->length = spacing > 0 ? spacing : 1;
    axis->origin -= axis->length / 2;
  }
  return grid;
}

/// The row of each cell.
std::vector<std::size_t> rows_by_cell(const Grid& grid, const NumberTable& table) {
  std::vector<std::pair<std::size_t, std::size_t>> cells;
  for (std::size_t row = 0; row < table.lines.size(); ++row) {
    const std::size_t i = index_along(grid.x, table, x_column, 'x', row);
    cells.emplace_back(index_along(grid.y, table, y_column, 'y', row) * grid.x.cells + i, row);
  }
  std::sort(cells.begin(), cells.end());
  std::vector<std::size_t> rows;
  for (const auto& [cell, row] : cells) {
    if (cell > rows.size()) break;
    if (cell < rows.size()) {
      throw InputError(line_of(table, row), "the same x and y as on " + line_of(table, rows.back()));
    }
    rows.push_back(row);
  }
  if (rows.size() < grid.cells()) {
    throw InputError(fmt::format("the grid has {} x {} cells, but there is no row for x = {:g}, y = {:g}",
                                 grid.x.cells, grid.y.cells, grid.x.centre(rows.size() % grid.x.cells),
                                 grid.y.centre(rows.size() / grid.x.cells)));
  }
  return rows;
}

std::optional<RunRecord> record_in(const NumberTable& table) {
  RunRecord record{};
  for (std::size_t k = 0; k < record.size(); ++k) {
    const std::vector<double>& column = table.columns[record_columns + k];
    if (column.empty() && k < first_record_size) return std::nullopt;
    record[k] = column.empty() ? std::nan("") : column.front();
  }
  return record;
}

/// The excess column has the digits that the density lacks, but the density wins once somebody has changed
/// it.
double excess_in(const NumberTable& table, std::size_t row, double base_density) {
  const double density = table.columns[density_column][row];
  if (density <= 0)
    throw InputError(line_of(table, row), fmt::format("the density must be positive, but is {}", density));
  const std::vector<double>& excess = table.columns[excess_column];
  const bool agrees = !excess.empty() && std::abs(base_density + excess[row] - density) <= 2e-14 * density;
  return agrees ? excess[row] : density - base_density;
}

}  // namespace

std::string flow_csv(const Flow& flow) {
  std::string text;
  for (const ColumnName& column : column_names()) text.append(column.name).append(",");
  text.back() = '\n';
  const std::string record = fmt::format("{}", fmt::join(run_record_of(flow), ","));
  const Grid& grid = flow.grid;
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const double density = flow.gas.base_density + flow.w[cell];
    fmt::format_to(std::back_inserter(text), "{},{},{},{},{},{},{}\n", grid.x.centre(cell % grid.x.cells),
                   grid.y.centre(cell / grid.x.cells), density, flow.plane(1)[cell] / density,
                   flow.plane(2)[cell] / density, flow.w[cell], record);
  }
  return text;
}

LoadedFlow parse_flow_csv(std::string_view bytes) {
  const NumberTable table = read_number_table(bytes, column_names(), excess_column);
  const Grid grid = grid_of(table);
  const std::vector<std::size_t> rows = rows_by_cell(grid, table);
  const std::vector<double>& density = table.columns[density_column];
  // Summed as differences, so that a uniform density is its own mean exactly.
  const double first = density[rows.front()];
  double surplus = 0;
  for (const std::size_t row : rows) surplus += density[row] - first;
  Flow flow = Flow::at_rest(grid, {.base_density = first + surplus / static_cast<double>(rows.size())});
  const std::optional<RunRecord> record = record_in(table);
  if (record) apply_run_record(*record, flow);
  for (std::size_t cell = 0; cell < rows.size(); ++cell) {
    const std::size_t row = rows[cell];
    flow.set(cell, excess_in(table, row, flow.gas.base_density), table.columns[u_column][row],
             table.columns[v_column][row]);
  }
  return {std::move(flow), record.has_value()};
}

}  // namespace tabopt
