#include "read/text/blocks.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "keys.hpp"
#include "read/names.hpp"
#include "read/text/grid.hpp"

namespace tabopt::reading {
namespace {

using BlockKind = Block::Kind;

bool is_bar(const Cell& cell) {
  return cell.text == "|";
}

bool is_filled(const Cell& cell) {
  return !cell.text.empty() && !is_bar(cell);
}

/// A date, an equation's number or an item's number on a line of its own.
bool is_numbering(std::string_view text) {
  if (text.starts_with('(') && text.ends_with(')')) return has_only(text, "().0123456789");
  return has_only(text, "-./0123456789") &&
         std::ranges::count_if(text, [&](char c) { return !is_digit(c) && &c != text.data(); }) >= 2 &&
         text.size() <= 10 && (!has(text, ".") || !has_any_of(text, "-/"));
}

/// A header that counts the columns: 1, 2, 3, ...
bool counts_columns(const std::vector<Cell>& cells) {
  std::size_t next = 1;
  for (const Cell& cell : cells) {
    if (cell.text == std::to_string(next)) {
      ++next;
    } else if (is_filled(cell) && (next > 1 || !is_letter(cell.text[0]))) {
      return false;
    }
  }
  return next > 3 && cells[0].text != "1" && !setting_key(cells[0].text);
}

std::vector<Cell> cells_of_list(std::string_view text) {
  std::vector<Cell> cells;
  for (std::string& entry : split_list(text)) cells.push_back({std::move(entry)});
  return cells;
}

std::string_view without_decoration(std::string_view label) {
  while (label.size() > 4 && label.starts_with("**") && label.ends_with("**"))
    label = label.substr(2, label.size() - 4);
  return trimmed(label.substr(0, label.find_last_not_of(":= ") + 1));
}

/// The Shu-Osher arrays and a dense output, which stand in rows as a Butcher matrix does.
bool names_rows(std::string_view name) {
  const auto meaning = code_name(name);
  return meaning &&
         (meaning->meaning.slot == Slot::dense || is_one_of(without_punctuation(name), {"alpha", "beta"}));
}

class Sorter {
 public:
  explicit Sorter(Parameters& parameters) : parameters_(parameters) {}

  std::vector<Block> sort(const std::vector<Line>& lines) {
    for (const Line& line : lines) collect_parameters(line);
    for (const Line& line : lines) collect_entries(line);
    for (const Line& line : lines) {
      if (line.rule) {
        ruled_ = true;
      } else if (line.comment) {
        add_comment(line);
      } else if (const auto title = title_of(line.text)) {
        add({BlockKind::setting, line.number, std::string(title->key), std::string(title->value)});
      } else if (counts_columns(line.cells) && (!open_ || blocks_.back().rows.empty())) {
        continue;
      } else if (!add_definitions(line) && !add_labelled(line) && !add_row(line)) {
        add_prose(line);
      }
    }
    return std::move(blocks_);
  }

 private:
  static std::vector<Definition> definitions_of(const Line& line) {
    std::vector<Definition> found = definitions_in(line.text, line.number);
    // A row of a spreadsheet may hold formulas, which start with '=' too.
    const auto is_formula = [&](const Cell& cell) {
      return !has(cell.text, "=") && has(line.text, "=" + cell.text);
    };
    if (!found.empty() && line.delimited && line.cells.size() < 200 &&
        std::ranges::any_of(line.cells,
                            [&](const Cell& cell) { return is_filled(cell) && is_formula(cell); }))
      found.clear();
    return found;
  }

  void collect_parameters(const Line& line) {
    if (line.comment || title_of(line.text)) return;
    for (const Definition& definition : definitions_of(line)) {
      const bool array = array_name(definition.name) || setting_key(definition.name);
      if (!definition.value.empty() &&
          (!array || has_decimal_comma(definition.value) || split_list(definition.value).size() == 1))
        parameters_.define(definition);
    }
  }

  /// Notes which parameters the rows use: "a = 1/2" above them then starts no matrix.
  void collect_entries(const Line& line) {
    if (line.comment || has(line.text, " = ") || line.cells.size() < 2) return;
    for (const Cell& cell : line.cells) {
      if (!parameters_.looks_like_number(cell.text)) continue;
      for (const Token& token : tokens_of(cell.text)) {
        if (token.kind == Token::Kind::name) in_entries_.insert(token.text);
      }
    }
  }

  void add(Block block) {
    open_ = false;
    ruled_ = false;
    blocks_.push_back(std::move(block));
  }

  /// Starts an array whose entries are on this line, on the following ones, or both.
  void add_array(const Line& line, std::string_view name, Slot slot, std::vector<Cell> cells) {
    add({slot == Slot::matrix ? BlockKind::rows : BlockKind::vector, line.number, std::string(name), ""});
    const bool filled = std::ranges::any_of(cells, is_filled);
    open_ = slot == Slot::matrix || !filled;
    if (filled) append(line, std::move(cells));
  }

  void append(const Line& line, std::vector<Cell> cells) {
    Block& block = blocks_.back();
    const bool zeros = block.kind == BlockKind::vector && line.quiet_blanks;
    while (!zeros && !cells.empty() && cells.back().text.empty()) cells.pop_back();
    const auto bars = static_cast<std::size_t>(std::ranges::count_if(cells, is_bar));
    check_grid_size(line.number, block.rows.size() + 1, std::max(bars, cells.size() - bars));
    block.rows.push_back({line.number, std::move(cells), std::exchange(ruled_, false), line.order});
    block.delimited = line.delimited;
    block.quiet_blanks = line.quiet_blanks;
    last_row_ = line.number;
  }

  /// A comment within rows does not end them, unless it is the heading of the next tableau.
  void add_comment(const Line& line) {
    if (label_of(line.text).role != Role::unknown) add({BlockKind::prose, line.number, "", line.text});
  }

  void add_prose(const Line& line) {
    const bool waiting = open_ && blocks_.back().rows.empty();
    if (waiting && has_only(line.text, "([{ \t")) return;
    const bool numbers = std::ranges::any_of(line.cells, [](const Cell& cell) {
      return has_any_of(cell.text, "./") && has_only(cell.text, "+-./0123456789") &&
             has_any_of(cell.text, "0123456789");
    });
    add({BlockKind::prose, line.number, "", line.text});
    blocks_.back().suspect = numbers && last_row_ != 0 && last_row_ + 1 == line.number;
  }

  bool add_definitions(const Line& line) {
    const std::vector<Definition> definitions = definitions_of(line);
    if (definitions.empty()) return false;
    add({BlockKind::prose, line.number, "", line.text});
    for (const Definition& definition : definitions) {
      const auto key = setting_key(definition.name);
      if (key ? definition.alone || is_greek(*key) : canonical_name(definition.name).starts_with("theta")) {
        add({BlockKind::setting, line.number, definition.name, definition.value});
        open_ = definition.value.empty();
      } else if (definition.value.empty() && names_rows(definition.name)) {
        add_array(line, definition.name, Slot::matrix, {});
      } else if (const auto array = array_name(definition.name)) {
        if (cells_of_list(definition.value).size() == 1 &&
            in_entries_.contains(canonical_name(definition.name)))
          continue;
        add_array(line, definition.name, array->slot, cells_of_list(definition.value));
      }
    }
    return true;
  }

  static std::string joined(const std::vector<Cell>& cells) {
    std::string text;
    for (const Cell& cell : cells) {
      if (is_filled(cell)) text += (text.empty() ? "" : " ; ") + cell.text;
    }
    return text;
  }

  [[nodiscard]] bool mostly_numbers(const std::vector<Cell>& cells, std::size_t& numbers) const {
    std::size_t words = 0;
    numbers = 0;
    for (const Cell& cell : cells) {
      if (is_filled(cell)) ++(parameters_.looks_like_number(cell.text) ? numbers : words);
    }
    return numbers > words;
  }

  /// "order: 3", "theta: 1, 1, 3/8" and "b: 0 1".
  bool add_after_colon(const Line& line) {
    const std::size_t colon = line.text.find(':');
    if (colon == std::string::npos) return false;
    const std::string_view label = trimmed(std::string_view(line.text).substr(0, colon));
    std::string_view value = trimmed(std::string_view(line.text).substr(colon + 1));
    if (value.starts_with(';')) value = trimmed(value.substr(1));
    if (setting_key(label) && !value.empty()) {
      add({BlockKind::setting, line.number, std::string(label), std::string(value)});
      return true;
    }
    const auto array = array_name(label);
    std::size_t numbers = 0;
    if (!array || (!value.empty() && !mostly_numbers(cells_of_list(value), numbers))) return false;
    add_array(line, label, array->slot, cells_of_list(value));
    return true;
  }

  /// A row whose first cell says what the others are.
  bool add_labelled(const Line& line) {
    if (add_after_colon(line)) return true;
    if (const std::string_view word = without_decoration(trimmed(line.text));
        names_rows(word) && !parameters_.defines(word)) {
      add_array(line, word, Slot::matrix, {});
      return true;
    }
    if (const auto array = array_name(trimmed(line.text));
        array && !has_any_of(line.text, "0123456789") && !parameters_.defines(trimmed(line.text))) {
      add_array(line, trimmed(line.text), array->slot, {});
      return true;
    }
    const auto first = std::ranges::find_if(line.cells, is_filled);
    if (first == line.cells.end()) return false;
    const std::string label(without_decoration(first->text));
    if (label.empty() || !(is_letter(label[0]) || is_beyond_ascii(label[0])) || parameters_.defines(label))
      return false;
    std::vector<Cell> rest(first + 1, line.cells.end());
    const auto bars = std::ranges::count_if(line.cells, is_bar);
    std::size_t numbers = 0;
    const bool numeric = mostly_numbers(rest, numbers);
    const bool bare = std::ranges::none_of(rest, is_filled);

    if (restatement_key(label) && (numeric || bare)) {
      add({BlockKind::setting, line.number, label, joined(rest)});
      open_ = bare;
    } else if (const auto key = setting_key(label); key && !bare && (bars == 0 || !is_greek(*key))) {
      const bool free_text = is_word_key(*key) && line.delimited;
      if (!free_text && (!numeric || (*key != "theta" && numbers != 1))) return false;
      add({BlockKind::setting, line.number, label, joined(rest)});
    } else if (const auto array = array_name(label); array && (numeric || bare)) {
      const bool repeated =
          std::ranges::any_of(rest, [](const Cell& cell) { return array_name(cell.text).has_value(); });
      if (repeated || (bars > 1 && array->slot != Slot::matrix && open_ && !has(label, "c"))) return false;
      if (array->slot == Slot::matrix && (line.delimited || bars > 0)) {
        rest = line.cells;
        rest[first - line.cells.begin()].text.clear();
      }
      add_array(line, label, array->slot, std::move(rest));
    } else if (role_of_word(label) != Role::unknown && numeric) {
      if (!open_ || role_of_word(label) != row_role_) add({BlockKind::prose, line.number, "", label});
      row_role_ = role_of_word(label);
      Line row = line;
      row.cells = std::move(rest);
      return add_row(row);
    } else if (numeric && numbers == 1 && bars == 0 && tokens_of(label).size() == 1 &&
               !has(joined(rest), label) && !has(joined(rest), ";") &&
               (is_greek(canonical_name(label)) || label.size() <= 3)) {
      parameters_.define({line.number, label, joined(rest)});
      add({BlockKind::prose, line.number, "", ""});
    } else {
      return false;
    }
    return true;
  }

  /// Removes what names a row of weights, and joins a c that was typed with blanks.
  [[nodiscard]] std::vector<Cell> without_labels(std::vector<Cell> cells, bool delimited) const {
    const bool weights = open_ && !blocks_.back().rows.empty();
    for (Cell& cell : cells) {
      const auto array = array_name(without_decoration(cell.text));
      if (weights && array && array->slot != Slot::abscissae && !parameters_.defines(cell.text))
        cell.text.clear();
    }
    const auto bar = std::ranges::find_if(cells, is_bar);
    if (bar != cells.end() && bar != cells.begin() && !delimited) {
      for (auto cell = cells.begin() + 1; cell != bar; ++cell) cells[0].text += " " + cell->text;
      cells.erase(cells.begin() + 1, bar);
    }
    const bool below_rule = weights && (ruled_ || blocks_.back().rows.back().ruled);
    const bool corner = cells.size() > 1 && (delimited || is_bar(cells[1]));
    if (below_rule && corner && is_filled(cells[0]) && !parameters_.looks_like_number(cells[0].text))
      cells[0].text.clear();
    if (!delimited) std::erase_if(cells, [](const Cell& cell) { return cell.text.empty(); });
    return cells;
  }

  bool add_row(const Line& line) {
    std::size_t numbers = 0;
    const bool numeric = mostly_numbers(line.cells, numbers);
    const bool barred = std::ranges::any_of(line.cells, is_bar);
    const bool within = open_ && !blocks_.back().rows.empty();
    const auto first = std::ranges::find_if(line.cells, is_filled);
    if (numbers == 0) return false;
    const auto filled = static_cast<std::size_t>(std::ranges::count_if(line.cells, is_filled));
    const bool starts_as_number = parameters_.looks_like_number(first->text);
    const bool continues =
        within && (line.quiet_blanks || (starts_as_number && (line.delimited || filled <= 2 * numbers)));
    if (!numeric && !continues && !(barred && (starts_as_number || within))) return false;
    if (filled == 1 && !barred && is_numbering(first->text)) return false;
    if (!open_) {
      add({BlockKind::rows, line.number, "", ""});
      open_ = true;
    }
    append(line, without_labels(line.cells, line.delimited));
    return true;
  }

  Parameters& parameters_;
  std::vector<Block> blocks_;
  std::set<std::string> in_entries_;
  bool open_ = false;   ///< The last block takes further rows.
  bool ruled_ = false;  ///< A rule stands above the next row.
  std::size_t last_row_ = 0;
  Role row_role_ = Role::unknown;
};

}  // namespace

std::vector<Block> blocks_of(const std::vector<Line>& lines, Parameters& parameters) {
  return Sorter(parameters).sort(lines);
}

}  // namespace tabopt::reading
