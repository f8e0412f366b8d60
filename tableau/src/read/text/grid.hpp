#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "read/draft.hpp"

namespace tabopt::reading {

struct GridEntry {
  std::optional<Coefficient> value;  ///< Empty for a blank cell.
  std::size_t begin = 0;  ///< The character positions that it covers, in a row aligned with blanks.
  std::size_t end = 0;
};

struct GridRow {
  std::size_t line = 0;
  std::vector<GridEntry> entries;
  std::vector<std::size_t> bars;       ///< For each vertical bar, the number of entries before it.
  bool ruled = false;                  ///< A horizontal rule stands above it.
  std::optional<Coefficient> order{};  ///< That which a label gives these weights.
};

/// Rows of numbers with no prose between them: a matrix, a Butcher array, or two, side by side or stacked.
struct Grid {
  std::string name;
  std::vector<GridRow> rows;
  bool delimited = false;        ///< Blank cells are marked by delimiters, so an entry's index is its column.
  bool quiet_blanks = false;     ///< A blank cell is the usual way to write 0, and draws no warning.
  bool without_weights = false;  ///< The weights stand elsewhere.
};

/// Of two rows of weights that only their orders tell apart, that of the higher advances the solution.
inline bool labels_put_second_first(const std::optional<Coefficient>& first,
                                    const std::optional<Coefficient>& second) {
  return first && second && first->to_double() < second->to_double();
}

/// Works out which entries are c, A, b and embedded weights, and adds the tableaux to the draft.
/// Throws InputError when no arrangement fits, or when more than one does.
void read_grid(Grid grid, Heading& heading, Draft& draft);

/// The same for a grid that can hold only one tableau.
void read_one_array(Grid grid, Heading& heading, Draft& draft);

/// Throws InputError for more rows, or more entries in a row, than a pair within limits.hpp has.
void check_grid_size(std::size_t line, std::size_t rows, std::size_t entries);

}  // namespace tabopt::reading
