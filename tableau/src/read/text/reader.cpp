#include <algorithm>
#include <map>
#include <memory>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/listing.hpp"
#include "read/readers.hpp"
#include "read/text/blocks.hpp"
#include "read/text/columns.hpp"
#include "read/text/grid.hpp"

namespace tabopt::reading {
namespace {

using BlockKind = Block::Kind;

bool is_plain_number(std::string_view text) {
  return !text.empty() && has_only(text, ".,0123456789");
}

/// Refuses what a spreadsheet or a PDF viewer makes of numbers, where it would pass for an expression.
void refuse_lookalikes(std::string_view text) {
  if (text.starts_with('(') && text.ends_with(')') && is_plain_number(text.substr(1, text.size() - 2))) {
    throw InputError(
        excerpt(text) +
        " is ambiguous: it may be a negative amount or the number of an equation; remove the parentheses");
  }
  for (const char separator : {'/', '-'}) {
    const std::vector<std::string_view> parts = split(text, separator);
    const auto is_field = [](std::string_view part) {
      return part.size() <= 4 && !part.empty() && has_only(part, "0123456789");
    };
    if (parts.size() == 3 && std::ranges::all_of(parts, is_field) &&
        (parts[0].size() == 4 || (separator == '/' ? parts[2].size() >= 2 : parts[2].size() == 4)))
      throw InputError(
          excerpt(text) +
          " is a date; spreadsheets turn fractions into dates unless the cells are formatted as text");
  }
}

/// The cells of a vector, which may be a row or a column.
std::vector<std::pair<std::size_t, std::string>> vector_cells(const Block& block) {
  std::vector<std::pair<std::size_t, std::string>> cells;
  for (const BlockRow& row : block.rows) {
    // In LaTeX a blank cell is a zero. In a spreadsheet, those before the first number are a margin.
    bool started = block.quiet_blanks && block.rows.size() == 1;
    for (const Cell& cell : row.cells) {
      started = started || !cell.text.empty();
      if (started && cell.text != "|")
        cells.emplace_back(row.line, cell.text.empty() && block.quiet_blanks ? "0" : cell.text);
    }
  }
  return cells;
}

class TableReader {
 public:
  explicit TableReader(std::vector<Line> lines, const Variables& replaced = {}) : lines_(std::move(lines)) {
    follow_headers(lines_, draft_);
    blocks_ = blocks_of(lines_, parameters_);
    for (const auto& [name, value] : replaced) parameters_.replace(name, value);
    only_definitions_ = std::ranges::none_of(blocks_, [](const Block& block) {
      return block.kind == BlockKind::rows && (block.name.empty() || block.rows.size() > 1);
    });
    // Beside real arrays, a lone "a = 1/2" or "b1 = 0" is a parameter, and a lone row is no tableau.
    const bool large = std::ranges::any_of(
        blocks_, [](const Block& block) { return block.kind == BlockKind::rows && block.rows.size() > 1; });
    for (Block& block : blocks_) {
      const bool array = block.kind == BlockKind::rows || block.kind == BlockKind::vector;
      if (!array || (!block.rows.empty() && !large)) continue;
      if (!block.rows.empty() && is_dense(block)) continue;
      const bool stray =
          block.kind == BlockKind::rows && block.rows.size() == 1 && (block.name.empty() || !is_list(block));
      const std::size_t entries = vector_cells(block).size();
      if (entries > 1 && !stray) continue;
      if (entries > 1 && block.name.empty())
        throw InputError(
            line_place(block.line),
            "this row of numbers belongs to no tableau; label it, as in 'b = ...', or remove it");
      if (entries > 1 || block.name.empty())
        draft_.leave_unused(block.line, "this lone row of numbers is ignored");
      block.kind = BlockKind::prose;
    }
    for (const Block& block : blocks_) {
      const auto name = block.kind == BlockKind::vector ? array_name(block.name) : std::nullopt;
      if (name && name->slot == Slot::weights && !has(name->marks, "L"))
        weight_counts_.push_back(vector_cells(block).size());
    }
  }

  LoadedScheme read() {
    if (auto listed = only_definitions_ ? read_definitions() : std::nullopt) return std::move(*listed);
    for (const Block& block : blocks_) {
      if (block.kind == BlockKind::rows) read_rows(block);
      if (block.kind == BlockKind::vector) add_vector(block);
      if (block.kind != BlockKind::prose) continue;
      heading_.read(block.text);
      if (block.suspect)
        draft_.leave_unused(block.line, excerpt(trimmed(block.text)) + " is taken as a remark, not as a row");
    }
    // Only now is it known whether theta and lambda are the blend, or parameters of the entries.
    for (const Block& block : blocks_) {
      if (block.kind == BlockKind::setting && !parameters_.used(block.name)) read_setting(block);
    }
    set_numbered_weights();
    if (shu_osher_.size() == 1)
      throw InputError(line_place(shu_osher_.begin()->second.first),
                       "Shu-Osher arrays need both alpha and beta");
    if (shu_osher_.size() == 2)
      draft_.add_shu_osher({shu_osher_["alpha"].first, ""}, heading_.take(), shu_osher_["alpha"].second,
                           shu_osher_["beta"].second);
    LoadedScheme loaded = draft_.finish();
    note_parameters(loaded);
    return loaded;
  }

 private:
  static bool is_dense(const Block& block) {
    const auto name = code_name(block.name);
    return name && name->meaning.slot == Slot::dense;
  }

  /// Whether a matrix is given as one row or column, as the first list of a 2N method is.
  static bool is_list(const Block& block) {
    const std::size_t entries = vector_cells(block).size();
    return entries > 1 && (block.rows.size() == 1 || (block.rows.size() == entries && entries > 2));
  }

  /// A text without rows may define each entry, as in "a_21 = 1/2".
  std::optional<LoadedScheme> read_definitions() {
    Listing listing;
    for (const Line& line : lines_) {
      if (line.comment) continue;
      if (const auto title = title_of(line.text)) {
        listing.variables.push_back(
            {std::string(title->key), line.number, 0, {0, 0, {}, std::string(title->value)}});
        continue;
      }
      for (const Definition& definition : definitions_in(line.text, line.number)) {
        if (definition.value.empty()) return std::nullopt;
        std::string name = spelled_out(definition.name);
        std::replace_if(
            name.begin(), name.end(), [](char c) { return is_one_of(c, "(,"); }, '_');
        std::erase(name, ')');
        Variable& variable = listing.variables.emplace_back(Variable{name, line.number});
        const std::vector<std::string> list = split_list(definition.value);
        try {
          const bool one = !has_any_of(definition.value, ",;") &&
                           parameters_.looks_like_number(definition.value) &&
                           !is_one_of(definition.value[0], "[{");
          variable.value = one && (list.size() == 1 || has_any_of(name, "0123456789"))
                               ? Array::of(read_entry(line.number, definition.value))
                               : Array::row_of(map_entries(
                                     list, [&](const std::string& x) { return read_entry(line.number, x); }));
          variable.numbers = true;
        } catch (const InputError& error) {
          if (parameters_.exhausted()) throw;
          variable.error = error.what();
          variable.numbers = has_any_of(definition.value, "0123456789");
          if (setting_key(name) == "stability")
            variable = {name, line.number, 0, {0, 0, {}, definition.value}};
        }
      }
    }
    for (Variable& variable : listing.variables)
      variable.numbers = variable.numbers && !parameters_.used(variable.name);
    try {
      std::vector<ListedMethod> methods = methods_of(std::move(listing));
      if (methods.size() > 1)
        throw InputError(fmt::format("these entries are those of {} methods; keep one", methods.size()));
      return std::move(methods[0].loaded);
    } catch (const NoTableau&) {
      return std::nullopt;
    }
  }

  void note_parameters(LoadedScheme& loaded) {
    std::vector<Definition> idle;
    for (const auto& [name, definitions] : parameters_.definitions()) {
      const Definition& first = definitions.front();
      const bool placed = array_name(name) || setting_key(name) || name.starts_with("theta");
      if (!parameters_.used(name) && first.alone &&
          (!placed || (array_name(name) && loaded.scheme.stages() > 1)) &&
          parameters_.looks_like_number(first.value) &&
          !(counts_stages(name) && first.value == std::to_string(loaded.scheme.stages())))
        idle.push_back(first);
    }
    for (const Definition& definition : idle)
      note_unused(loaded,
                  fmt::format("{}: {} is not used", line_place(definition.line), excerpt(definition.name)));
    if (parameters_.values().empty()) return;
    const auto lines = std::make_shared<const std::vector<Line>>(lines_);
    for (const auto& [name, value] : parameters_.values()) {
      loaded.parameters.push_back({name, value, [lines, key = name](const Coefficient& other) {
                                     return TableReader(*lines, {{key, other}}).read().scheme;
                                   }});
    }
  }

  Coefficient read_entry(std::size_t line, std::string_view text) {
    if (text.ends_with("...")) {
      text.remove_suffix(3);
      draft_.assume(line, excerpt(text) + " is followed by '...', so digits are missing");
    }
    return at_line(line, [&] {
      refuse_lookalikes(text);
      return parameters_.evaluate(text);
    });
  }

  std::vector<Coefficient> read_vector(const Block& block) {
    const auto cells = vector_cells(block);
    check_grid_size(block.line, 1, cells.size());
    std::vector<Coefficient> entries;
    entries.reserve(cells.size());
    for (const auto& [line, text] : cells) entries.push_back(read_entry(line, text));
    return entries;
  }

  void add_vector(const Block& block) {
    Origin origin = Origin::of(block.line, block.name);
    if (const std::optional<Coefficient>& order = block.rows.at(0).order) {
      const auto is_main = [&](const Block& other) {
        return other.kind == BlockKind::vector && other.name == block.name &&
               labels_put_second_first(order, other.rows.at(0).order);
      };
      if (std::ranges::any_of(blocks_, is_main)) origin.meaning.slot = Slot::embedded;
      origin.order = order;
    }
    draft_.add_piece(origin, Array::row_of(read_vector(block)));
  }

  /// Blank cells are zeros.
  Array read_rectangle(const Block& block) {
    std::vector<Numbers> rows;
    for (const BlockRow& row : block.rows) {
      rows.emplace_back();
      for (const Cell& cell : row.cells) {
        if (cell.text != "|")
          rows.back().push_back(cell.text.empty() ? Coefficient() : read_entry(row.line, cell.text));
      }
    }
    return Array::of_rows(rows);
  }

  void read_rows(const Block& block) {
    if (is_dense(block))
      return draft_.add_piece({block.line, block.name, code_name(block.name).value_or(CodeName{}).meaning},
                              read_rectangle(block));
    if (const std::string letter = without_punctuation(block.name); letter == "alpha" || letter == "beta") {
      if (!shu_osher_.try_emplace(letter, block.line, read_rectangle(block)).second)
        throw InputError(line_place(block.line), letter + " is given twice");
      return;
    }
    if (!block.name.empty() && is_list(block))
      return draft_.add_matrix(Origin::of(block.line, block.name), heading_.take(),
                               Array::row_of(read_vector(block)));
    Grid grid{block.name, {}, block.delimited, block.quiet_blanks};
    for (const BlockRow& source : block.rows) {
      GridRow& row = grid.rows.emplace_back(GridRow{source.line, {}, {}, source.ruled, source.order});
      for (const Cell& cell : source.cells) {
        if (cell.text == "|") {
          row.bars.push_back(row.entries.size());
          continue;
        }
        row.entries.push_back({std::nullopt, cell.begin, cell.end});
        if (cell.text.empty()) continue;
        row.entries.back().value = read_entry(source.line, cell.text);
        if (!block.delimited && has(cell.text, " - ") && has_only(cell.text, " -./0123456789"))
          draft_.assume(source.line, excerpt(cell.text) + " is read as one entry, a difference");
      }
    }
    grid.without_weights = !weight_counts_.empty() &&
                           (!block.name.empty() ||
                            std::count(weight_counts_.begin(), weight_counts_.end(), block.rows.size()) > 0);
    // A named square has no row of weights to spare.
    const auto is_full = [&](const GridRow& row) {
      return row.bars.empty() && row.entries.size() == grid.rows.size();
    };
    grid.without_weights =
        grid.without_weights || (!block.name.empty() && std::ranges::all_of(grid.rows, is_full));
    read_grid(std::move(grid), heading_, draft_);
  }

  void read_setting(const Block& block) {
    const auto key = setting_key(block.name);
    if (!key) return note_numbered_weight(block);
    if (is_text_key(*key)) return draft_.set_text(block.line, *key, block.text);
    const bool restates = restatement_key(*key).has_value();
    Numbers values = restates && !block.rows.empty() ? read_rectangle(block).entries : read_vector(block);
    const bool single = *key != "theta" && !restates && !has(block.text, ";");
    const std::vector<std::string> entries =
        single && values.empty() ? std::vector{block.text} : split_list(block.text);
    check_grid_size(block.line, 1, entries.size());
    for (const std::string& entry : entries) values.push_back(read_entry(block.line, entry));
    draft_.set_numbers(block.line, *key, values);
  }

  /// theta_3 = 3/8, or theta(3) = 3/8.
  void note_numbered_weight(const Block& block) {
    std::string index = canonical_name(block.name).substr(std::string_view("theta").size());
    std::erase_if(index, [](char c) { return is_one_of(c, "()"); });
    if (index.empty() || index.size() > 2 || !has_only(index, "0123456789"))
      return draft_.leave_unused(block.line, excerpt(block.name) + " is ignored");
    const Coefficient value = read_entry(block.line, block.text);
    if (numbered_weights_.emplace(std::stoul(index), value).first->second != value)
      throw InputError(line_place(block.line), excerpt(block.name) + " is given two different values");
    numbered_line_ = block.line;
  }

  void set_numbered_weights() {
    std::vector<Coefficient> theta;
    for (const auto& [index, value] : numbered_weights_) {
      if (index != theta.size() + 1)
        throw InputError(line_place(numbered_line_),
                         fmt::format("expected theta_{}, found theta_{}", theta.size() + 1, index));
      theta.push_back(value);
    }
    if (!theta.empty()) draft_.set_numbers(numbered_line_, "theta", theta);
  }

  std::vector<Line> lines_;
  Parameters parameters_;
  bool only_definitions_ = false;
  std::map<std::string, std::pair<std::size_t, Array>> shu_osher_;  ///< With their lines.
  std::vector<Block> blocks_;
  std::vector<std::size_t> weight_counts_;  ///< The lengths of the weights that have a name.
  Heading heading_;
  Draft draft_;
  std::map<std::size_t, Coefficient> numbered_weights_;
  std::size_t numbered_line_ = 0;
};

}  // namespace

LoadedScheme read_tables(std::vector<Line> lines) {
  return TableReader(std::move(lines)).read();
}

}  // namespace tabopt::reading
