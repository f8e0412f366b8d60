#include "read/text/grid.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>

#include "read/text/butcher_array.hpp"

namespace tabopt::reading {
namespace {

/// The grids of one or two tableaux.
using Arrangement = std::vector<Grid>;

template <class Test>
bool all_rows(const Grid& grid, Test test) {
  return std::all_of(grid.rows.begin(), grid.rows.end(), test);
}

std::size_t width(const Grid& grid) {
  std::size_t widest = 0;
  for (const GridRow& row : grid.rows) widest = std::max(widest, row.entries.size());
  return widest;
}

/// Removes the frame of a boxed table, and reads one with a bar between all cells, as in Markdown.
void remove_table_borders(Grid& grid) {
  const auto framed = [](const GridRow& row) {
    return row.bars.size() >= 2 && row.bars.front() == 0 && row.bars.back() == row.entries.size();
  };
  if (all_rows(grid, framed)) {
    for (GridRow& row : grid.rows) row.bars = {row.bars.begin() + 1, row.bars.end() - 1};
  }
  const auto one_entry_a_cell = [](const GridRow& row) {
    std::size_t start = 0;
    for (const std::size_t bar : row.bars) {
      if (bar > std::exchange(start, bar) + 1) return false;
    }
    return row.entries.size() <= start + 1;
  };
  if (all_rows(grid, [](const GridRow& row) { return row.bars.size() < 2; }) ||
      !all_rows(grid, one_entry_a_cell))
    return;
  for (GridRow& row : grid.rows) {
    std::vector<GridEntry> cells;
    std::size_t start = 0;
    row.bars.push_back(row.entries.size());
    for (const std::size_t bar : row.bars) {
      cells.push_back(bar > start ? row.entries[start] : GridEntry{});
      start = bar;
    }
    row = {row.line, std::move(cells), {}, false, row.order};
  }
  grid.delimited = true;
}

Grid without_empty_columns(Grid grid) {
  for (std::size_t j = width(grid); j-- > 0;) {
    if (!all_rows(grid, [&](const GridRow& row) { return j >= row.entries.size() || !row.entries[j].value; }))
      continue;
    for (GridRow& row : grid.rows) {
      if (j < row.entries.size()) row.entries.erase(row.entries.begin() + j);
      for (std::size_t& bar : row.bars) bar -= bar > j ? 1 : 0;
    }
  }
  return grid;
}

GridRow slice(const GridRow& row, std::size_t begin, std::size_t end) {
  const auto at = [&](std::size_t j) { return row.entries.begin() + std::min(j, row.entries.size()); };
  return {row.line, {at(begin), at(end)}, {}, row.ruled, row.order};
}

/// Cuts each row where `cut` says. With `shared_c`, the right half gets the first column too.
template <class Cut>
Arrangement cut_in_two(const Grid& grid, bool shared_c, Cut cut) {
  Arrangement halves(2, grid);
  for (std::size_t i = 0; i < grid.rows.size(); ++i) {
    const GridRow& row = grid.rows[i];
    const std::size_t at = cut(row);
    GridRow& left = halves[0].rows[i] = slice(row, 0, at);
    GridRow& right = halves[1].rows[i] = slice(row, at, row.entries.size());
    const std::size_t before_bar = row.bars.empty() ? 1 : std::min(row.bars[0], at);
    if (shared_c && before_bar > 0 && !row.entries.empty())
      right.entries.insert(right.entries.begin(), row.entries[0]);
    if (row.bars.empty()) continue;
    left.bars = {before_bar};
    right.bars = {shared_c || row.bars.size() == 1 ? before_bar : row.bars[1] - at};
  }
  return halves;
}

/// "c | A   c | A", or "c | A | A".
Arrangement split_at_second_bar(const Grid& grid) {
  const bool shared_c = all_rows(grid, [](const GridRow& row) {
    if (row.bars[0] == 0) return true;
    const double c = sum_from(slice(row, 0, row.bars[0]), 0);
    return roughly_equal(c, sum_from(slice(row, row.bars[0], row.bars[1]), 0));
  });
  return cut_in_two(grid, shared_c, [&](const GridRow& row) {
    return row.bars[1] - (!shared_c && row.bars[0] > 0 && row.bars[1] > row.bars[0] ? 1 : 0);
  });
}

std::optional<Arrangement> split_in_the_middle(const Grid& grid) {
  const std::size_t columns = width(grid);
  if (columns < 4) return std::nullopt;
  if (grid.delimited) {
    const std::size_t middle = (columns + 1) / 2;
    const std::vector<GridEntry>& weights = grid.rows.back().entries;
    const bool shared_c = columns % 2 == 1;
    if (weights.size() < columns || (shared_c && !weights[middle].value)) return std::nullopt;
    return cut_in_two(grid, shared_c, [&](const GridRow&) { return middle; });
  }
  const auto complete = [&](const GridRow& row) {
    return row.bars.empty() && (row.entries.size() == columns || row.entries.size() + 2 == columns);
  };
  if (columns % 2 == 1 || !all_rows(grid, complete)) return std::nullopt;
  return cut_in_two(grid, false, [](const GridRow& row) { return row.entries.size() / 2; });
}

Arrangement stacked(const Grid& grid, std::size_t first_rows) {
  Arrangement parts(2, grid);
  parts[0].rows.resize(first_rows);
  parts[1].rows.erase(parts[1].rows.begin(), parts[1].rows.begin() + first_rows);
  return parts;
}

/// The arrangements worth trying. The first is the likeliest, and its error is reported if none fits.
std::vector<Arrangement> arrangements(const Grid& grid) {
  if (all_rows(grid, [](const GridRow& row) { return row.bars.size() == 2; }))
    return {split_at_second_bar(grid)};
  std::vector<Arrangement> found;
  const Grid compact = grid.delimited ? without_empty_columns(grid) : grid;
  const std::size_t rows = grid.rows.size();
  const std::size_t columns = width(compact);
  // An empty column is one of zeros if the array is then complete, and else a margin.
  found.push_back({grid});
  if (columns < width(grid)) found.insert(columns >= rows ? found.begin() : found.end(), {compact});
  if (const auto halves = split_in_the_middle(compact))
    found.insert(columns > rows + 1 ? found.begin() : found.end(), *halves);
  if (rows >= 4 && !grid.without_weights) {
    const bool tall = rows >= 2 * columns && rows > columns + 2;
    if (rows % 2 == 1) found.push_back(stacked(compact, rows / 2 + 1));
    found.insert(tall ? found.begin() : found.end(), stacked(compact, rows / 2));
  }
  return found;
}

void add_arrangement(const Arrangement& grids, Heading& heading,
                     std::vector<std::pair<ButcherArray, Heading::Label>>& arrays) {
  for (const Grid& grid : grids) {
    const Heading::Label label = heading.take();
    arrays.emplace_back(read_butcher_array(grid, label.firm ? label.role : Role::unknown), label);
  }
}

void add_array(ButcherArray array, const std::string& name, Heading::Label label, Draft& draft) {
  for (const auto& [line, message] : array.assumptions) draft.assume(line, message);
  for (std::size_t k = 0; k < array.corners.size(); ++k) {
    if (const auto& [line, corner] = array.corners[k]; corner) draft.add_corner(line, k > 0, *corner);
  }
  draft.add_tableau(Origin::of(array.line, name), label, std::move(array.part));
}

/// A full table whose columns or rows are the lists A and B of a 2N method, perhaps with the stages' numbers
/// before them and c after. It is one if the lists give second order, or else have the signs of such lists
/// and cannot end in weights.
bool read_low_storage(const Grid& grid, Draft& draft) {
  std::vector<Numbers> rows;
  for (const GridRow& row : grid.rows) {
    if (row.entries.size() != grid.rows[0].entries.size()) return false;
    Numbers& values = rows.emplace_back();
    for (const GridEntry& entry : row.entries) {
      if (!entry.value) return false;
      values.push_back(*entry.value);
    }
  }
  if (grid.without_weights || rows.size() < 2 || rows[0].size() < 2) return false;
  const Array table = Array::of_rows(rows);
  const bool ends_in_weights =
      roughly_equal(sum_of(rows.back()), 1) || roughly_equal(sum_of(std::span(rows.back()).subspan(1)), 1);
  for (const Array& lists : {table.transposed(), table}) {
    const std::size_t first =
        lists(0, 1).to_double() - lists(0, 0).to_double() == 1 && sum_of(lists.row(0)) >= 3 ? 1 : 0;
    if (lists.rows < first + 2 || lists.rows > first + 3) continue;
    const Numbers a = lists.row(first);
    const Numbers b = lists.row(first + 1);
    const bool negative = is_zero(a[0]) && std::all_of(a.begin() + 1, a.end(), [](const Coefficient& x) {
                            return x.to_double() < 0;
                          });
    if (ends_in_weights ? low_storage_order(a, b) < 3
                        : low_storage_order(a, b) < 2 && (!negative || a.size() < 3))
      continue;
    const std::size_t line = grid.rows[0].line;
    draft.add_matrix(Origin::of(line, "A"), {}, Array::row_of(a));
    draft.add_piece(Origin::of(line, "B"), Array::row_of(b));
    if (lists.rows == first + 3) draft.add_piece(Origin::of(line, "c"), Array::row_of(lists.row(first + 2)));
    return true;
  }
  return false;
}

}  // namespace

void read_one_array(Grid grid, Heading& heading, Draft& draft) {
  if (read_low_storage(grid, draft)) return;
  const Heading::Label label = heading.take();
  add_array(read_butcher_array(std::move(grid), label.firm ? label.role : Role::unknown), "", label, draft);
}

void check_grid_size(std::size_t line, std::size_t rows, std::size_t entries) {
  constexpr std::size_t most = 2 * (limits::stages + 3);
  if (rows <= most && entries <= most) return;
  throw InputError(line_place(line), fmt::format("too many {} for the limit of {} stages",
                                                 rows > most ? "rows" : "entries", limits::stages));
}

void read_grid(Grid grid, Heading& heading, Draft& draft) {
  remove_table_borders(grid);
  if (read_low_storage(grid, draft)) return;
  std::optional<InputError> first_error;
  for (const Arrangement& arrangement : arrangements(grid)) {
    Heading remaining = heading;
    std::vector<std::pair<ButcherArray, Heading::Label>> arrays;
    try {
      add_arrangement(arrangement, remaining, arrays);
    } catch (const InputError& error) {
      if (!first_error) first_error = error;
      continue;
    }
    heading = remaining;
    for (auto& [array, label] : arrays) {
      add_array(std::move(array), grid.name, label, draft);
    }
    return;
  }
  throw first_error.value_or(InputError(line_place(grid.rows[0].line), "these rows do not form a tableau"));
}

}  // namespace tabopt::reading
