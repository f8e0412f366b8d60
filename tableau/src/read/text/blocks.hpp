#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "read/text/definitions.hpp"
#include "read/text/lines.hpp"

namespace tabopt::reading {

struct BlockRow {
  std::size_t line = 0;
  std::vector<Cell> cells;
  bool ruled = false;
  std::optional<Coefficient> order{};  ///< As in Line.
};

/// Lines that belong together, before any number is evaluated.
struct Block {
  enum class Kind : std::uint8_t { prose, rows, vector, setting };

  Kind kind = Kind::prose;
  std::size_t line = 0;
  std::string name;  ///< Of the array or the setting, as written. Rows may have none.
  std::string text;  ///< Of prose, and of a setting.
  std::vector<BlockRow> rows = {};
  bool delimited = false;
  bool quiet_blanks = false;
  bool suspect = false;  ///< Prose with numbers in it, right beside rows.
};

/// Sorts lines into blocks, and gives `parameters` every definition of a single number.
std::vector<Block> blocks_of(const std::vector<Line>& lines, Parameters& parameters);

}  // namespace tabopt::reading
