#include "read/text/columns.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "sequences.hpp"

namespace tabopt::reading {
namespace {

struct Column {
  enum class Kind : std::uint8_t { other, index, entry, list };

  Kind kind = Kind::other;
  std::string name{};      ///< Of a list, without its subscripts.
  std::size_t number = 0;  ///< Of a column of A, or else how many subscripts the list has.
};
using ColumnKind = Column::Kind;

Column column_of(std::string_view heading) {
  std::string text = heading == "ß" || heading.starts_with("ß") ? "beta" + std::string(heading.substr(2))
                                                                : spelled_out(heading);
  std::erase_if(text, [](char c) { return is_one_of(c, " *$"); });
  const std::string plain = without_punctuation(text);
  if (is_one_of(plain, {"i", "j", "k", "s", "n", "stage", "row"})) return {ColumnKind::index};
  const std::size_t digits = plain.find_first_of("0123456789");
  if (digits != std::string::npos && plain.size() - digits <= 2 &&
      has_only(plain.substr(digits), "0123456789") && is_one_of(plain.substr(0, digits), {"a", "ai", "ai,"}))
    return {ColumnKind::entry, "", std::stoul(plain.substr(digits))};
  const std::size_t mark = std::min(text.find_first_of("_[("), text.size());
  std::string subscripts = without_punctuation(text.substr(mark));
  std::erase(subscripts, ',');
  if (mark == text.size() && text.size() == 2 && is_one_of(text[1], "ijk") && code_name(text.substr(0, 1)))
    return {ColumnKind::list, text.substr(0, 1), 1};
  if (has_only(subscripts, "ijksn") && code_name(text.substr(0, mark)))
    return {ColumnKind::list, text.substr(0, mark), subscripts.size()};
  return code_name(text) ? Column{ColumnKind::list, text} : Column{};
}

std::vector<Cell> without_bars(std::vector<Cell> cells) {
  std::erase_if(cells, [](const Cell& cell) { return cell.text == "|"; });
  return cells;
}

bool is_number(const Cell& cell) {
  return has_any_of(cell.text, "0123456789") && (!is_letter(cell.text[0]) || has(cell.text, "sqrt"));
}

bool has_list(std::span<const Column> columns, std::initializer_list<std::string_view> names) {
  return whole::any_of(columns, [&](const Column& c) {
    return c.kind == ColumnKind::list && is_one_of(lower_case(c.name), names);
  });
}

void define_entries(std::span<const Column> columns, std::span<Line> rows) {
  std::size_t count = 0;
  for (Line& row : rows) {
    if (row.rule) continue;
    const std::vector<Cell> cells = without_bars(std::exchange(row.cells, {}));
    std::string subscripts;
    for (std::size_t j = 0; j < cells.size(); ++j)
      subscripts += columns[j].kind == ColumnKind::index ? "_" + cells[j].text : "";
    if (subscripts.empty()) subscripts = fmt::format("_{}", ++count);
    row.text.clear();
    row.delimited = false;
    for (std::size_t j = 0; j < cells.size(); ++j) {
      if (columns[j].kind == ColumnKind::list && !has_only(cells[j].text, "-"))
        row.text += fmt::format("{}{}{} = {}", row.text.empty() ? "" : ", ", columns[j].name, subscripts,
                                cells[j].text);
    }
  }
}

void put_in_order(std::span<const Column> columns, const Line& header, std::span<Line> rows, Draft& draft) {
  std::vector<std::size_t> order;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (columns[j].kind == ColumnKind::entry ||
        (columns[j].kind == ColumnKind::list && lower_case(columns[j].name) == "c"))
      order.push_back(j);
  }
  const auto rank = [&](std::size_t j) {
    return columns[j].kind == ColumnKind::entry ? columns[j].number + 1 : 0;
  };
  whole::sort_by(order, rank);
  const bool sorted = std::is_sorted(order.begin(), order.end());
  const std::vector<Cell> headings = without_bars(header.cells);
  const auto is_extra = [&](std::size_t j) {
    return !headings[j].text.empty() && !whole::contains(order, j);
  };
  bool extra = false;
  for (std::size_t j = 0; j < columns.size(); ++j) extra = extra || is_extra(j);
  // Two parts side by side repeat their headings.
  if ((sorted && !extra) || std::adjacent_find(order.begin(), order.end(), [&](std::size_t i, std::size_t j) {
                              return rank(i) == rank(j);
                            }) != order.end())
    return;
  for (Line& row : rows) {
    if (row.rule) continue;
    std::vector<Cell> cells = without_bars(row.cells);
    // Where blanks align the cells, a short row does not show which column it lacks.
    if (!row.delimited && cells.size() != columns.size())
      throw InputError(line_place(row.number),
                       fmt::format("{} entries under {} headings", cells.size(), columns.size()));
    cells.resize(columns.size());
    row.cells = map_entries(order, [&](std::size_t j) { return Cell{cells[j].text}; });
    row.delimited = true;
    row.text.clear();
    for (std::size_t j = 0; j < cells.size(); ++j) {
      if (whole::contains(order, j)) continue;
      if (array_name(cells[j].text) && row.cells[0].text.empty()) row.cells[0] = cells[j];
      if (columns[j].kind != ColumnKind::index && is_number(cells[j]))
        draft.leave_unused(row.number, fmt::format("{} under {} is not used", excerpt(cells[j].text),
                                                   excerpt(headings[j].text)));
    }
    for (const Cell& cell : row.cells) row.text += cell.text + " ; ";
  }
}

/// "a_2_1 = 0.5" for a line such as "a 2 1 0.5" or "a[2,1]  0.5".
std::optional<std::string> as_definition(std::string_view text) {
  text = trimmed(text);
  std::size_t at = skip_while(text, 0, [](char c) { return is_letter(c) || c == '*'; });
  std::string name(text.substr(0, at));
  const auto array = array_name(name);
  if (!array) return std::nullopt;
  for (int indices = array->slot == Slot::matrix ? 2 : 1; indices > 0; --indices) {
    const std::size_t start = skip_while(text, at, [](char c) { return is_one_of(c, " \t[](),;"); });
    at = skip_while(text, start, is_digit);
    if (at == start || !is_one_of(character_at(text, at), " \t,;])")) return std::nullopt;
    name.append("_").append(text.substr(start, at - start));
  }
  const std::string_view value =
      text.substr(skip_while(text, at, [](char c) { return is_one_of(c, " \t]):,;"); }));
  if (value.empty() || has_any_of(value, " \t=;,")) return std::nullopt;
  return name.append(" = ").append(value);
}

/// "b 0 1" is an entry, and not a row of weights, only where its name is on several lines.
void define_indexed_lines(std::vector<Line>& lines) {
  const auto definitions =
      map_entries(lines, [](const Line& line) { return as_definition(line.text).value_or(""); });
  const auto count = [&](std::string_view start) {
    return whole::count_if(definitions,
                           [&](const std::string& x) { return lower_case(x).starts_with(start); });
  };
  if (count("a_") == 0 || count("b_") < 2) return;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!definitions[i].empty()) lines[i] = {lines[i].number, definitions[i], {}};
  }
}

}  // namespace

void follow_headers(std::vector<Line>& lines, Draft& draft) {
  define_indexed_lines(lines);
  for (std::size_t at = 0; at + 1 < lines.size(); ++at) {
    Line& header = lines[at];
    const std::vector<Cell> headings = without_bars(header.cells);
    if (headings.size() < 2 || headings.size() > 2 * limits::stages || has(header.text, "=") ||
        whole::any_of(headings, is_number))
      continue;
    std::size_t end = at + 1;
    bool full = true;
    for (; end < lines.size(); ++end) {
      const std::vector<Cell> cells = without_bars(lines[end].cells);
      if (lines[end].rule) continue;
      if (cells.size() > headings.size() || has(lines[end].text, "=") ||
          2 * whole::count_if(cells, is_number) < std::ssize(cells) - 1 || whole::none_of(cells, is_number))
        break;
      full = full && cells.size() == headings.size();
    }
    const std::span<Line> rows(lines.data() + at + 1, lines.data() + end);
    if (whole::all_of(rows, [](const Line& row) { return row.rule; })) continue;
    const std::vector<Column> columns =
        map_entries(headings, [](const Cell& cell) { return column_of(cell.text); });
    const auto count = [&](ColumnKind kind) {
      return whole::count_if(columns, [&](const Column& c) { return c.kind == kind; });
    };
    if (count(ColumnKind::entry) > 1) {
      put_in_order(columns, header, rows, draft);
    } else if (full && count(ColumnKind::list) > 0 &&
               count(ColumnKind::list) + count(ColumnKind::index) == std::ssize(columns) &&
               (count(ColumnKind::index) > 0 ||
                (has_list(columns, {"a", "alpha"}) && has_list(columns, {"b", "beta"})))) {
      define_entries(columns, rows);
      header = {header.number, "", {}};
    }
    at = end - 1;
  }
}

}  // namespace tabopt::reading
