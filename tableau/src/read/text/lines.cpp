#include "read/text/lines.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "functions.hpp"
#include "read/draft.hpp"

namespace tabopt::reading {
namespace {

bool is_comment(std::string_view line) {
  // A spreadsheet's errors, such as #DIV/0!, #NAME? and #N/A, stand in rows.
  const bool error = has_any_of(line.substr(0, 8), "!?") || line.starts_with("#N/A");
  return (line.starts_with('#') && (!error || line.starts_with("# "))) || line.starts_with('%') ||
         line.starts_with("//");
}

/// A comment at the end of a line has a blank before its mark, which "25%" and "1//4" have not.
std::string_view without_comment(std::string_view line) {
  for (const std::string_view mark : {" # ", " %", " // ", "\t# ", "\t%"})
    line = line.substr(0, line.find(mark));
  return line;
}

/// Closes the gaps in Julia's "2 // 3". After a decimal or a fraction, or before words, the slashes start a
/// comment.
std::string with_tight_rationals(std::string_view line) {
  std::string text;
  for (std::size_t at = line.find("//"); at != std::string_view::npos; at = line.find("//")) {
    text += line.substr(0, at);
    line.remove_prefix(at + 2);
    const std::size_t end = text.find_last_not_of(' ') + 1;
    const std::size_t start = end == 0 ? 0 : text.find_last_of(" \t|=,;", end - 1) + 1;
    const std::string_view before = std::string_view(text).substr(start, end - start);
    const std::string_view after = line.substr(skip_while(line, 0, is_blank));
    const std::string_view word = after.substr(0, skip_while(after, 0, is_name_character));
    const std::string_view next = after.substr(skip_while(after, word.size(), is_blank));
    const bool denominator =
        after.starts_with('(') || (!word.empty() && (has_only(word, "0123456789") || word.size() == 1));
    if (before.empty() || has_any_of(before, "./") || !denominator || skip_while(next, 0, is_letter) > 2 ||
        next.starts_with(':'))
      return text.append("//").append(line);
    // The columns stay where they are.
    const std::size_t gap = text.size() - end + line.size() - after.size() + 1;
    text.resize(end);
    text.append("/").append(word).append(
        word.empty() || !is_blank(character_at(after, word.size())) ? 0 : gap, ' ');
    line = after.substr(word.size());
  }
  return text.append(line);
}

bool is_rule(std::string_view line) {
  const auto strokes = std::count_if(line.begin(), line.end(), [](char c) { return is_one_of(c, "-=_"); });
  return strokes >= 2 && has_only(line, "-=_+|:;,\"' \t");
}

/// Whether a line is mostly numbers, so that its punctuation tells how the table is delimited.
bool looks_like_row(std::string_view line) {
  // A remark may follow the numbers of a record.
  if (const std::size_t last = line.find_last_of(",;"); last != std::string_view::npos &&
                                                        !has_any_of(line.substr(last), "0123456789") &&
                                                        std::count(line.begin(), line.end(), line[last]) > 1)
    line = line.substr(0, last);
  if (!has_any_of(line, "0123456789") || has(line, ":")) return false;
  // Only the formula of a spreadsheet has '=' at the start of a cell.
  for (std::size_t at = 1; at < line.size(); ++at) {
    if (line[at] == '=' && !is_one_of(line[at - 1], ",;\"")) return false;
  }
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::size_t end = skip_while(line, at, is_letter);
    if (end - at >= 3) {
      const std::string word = lower_case(line.substr(at, end - at));
      const bool in_row = is_function(word) || (is_greek(word) && word != "theta") ||
                          (at == 0 && role_of_word(word) != Role::unknown);
      if (!in_row) return false;
    }
    at = end;
  }
  return true;
}

/// What the rows of numbers show about their punctuation. Line numbers are 0 where nothing was seen.
struct Evidence {
  bool bars = false;
  bool semicolons = false;
  bool tabs = false;
  bool ragged_tabs = false;
  std::size_t tab_count = std::string::npos;
  std::size_t separating_comma = 0;
  std::size_t decimal_comma = 0;
  bool commas = false;

  void note(const Line& line) {
    const std::string_view text = trimmed(line.text);
    bars = bars || has(text, "|");
    semicolons = semicolons || text.find(';') < text.size() - 1;
    tabs = tabs || has(text, "\t");
    const auto count = static_cast<std::size_t>(std::count(line.text.begin(), line.text.end(), '\t'));
    ragged_tabs = ragged_tabs || (tab_count != std::string::npos && count != tab_count);
    tab_count = count;
    if (!has(text, ",")) return;
    commas = true;
    const std::vector<Cell> cells = split_entries(text, false);
    const bool bar = has(text, "|");
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!has(cells[i].text, ",")) continue;
      if (!has_decimal_comma(cells[i].text)) {
        const bool alone = cells.size() == 1 || (cells.size() <= 3 && bar);
        if (alone || has(cells[i].text, "\"") || cells[i].text.ends_with(',') ||
            cells[i].text.starts_with(','))
          separating_comma = line.number;
      } else if (cells.size() > (bar ? 3 : 1) || (bar && i == 0)) {
        decimal_comma = line.number;
      }
    }
  }
};

struct Punctuation {
  char delimiter = ' ';
  bool commas_separate = false;  ///< In rows aligned with blanks.
};

Punctuation punctuation_of(const std::vector<Line>& lines) {
  Evidence seen;
  for (const Line& line : lines) {
    if (!line.comment && !line.rule && looks_like_row(line.text)) seen.note(line);
  }
  if (seen.semicolons) return {';'};
  if (seen.tabs && !seen.bars && !seen.ragged_tabs && seen.separating_comma == 0) return {'\t'};
  if (seen.separating_comma != 0 && seen.decimal_comma != 0) {
    throw InputError(line_place(seen.decimal_comma),
                     fmt::format("it is ambiguous what a comma means: it looks like a decimal point here, "
                                 "and separates entries on line {}",
                                 seen.separating_comma));
  }
  if (!seen.commas || seen.decimal_comma != 0) return {};
  return seen.bars ? Punctuation{' ', true} : Punctuation{','};
}

void split_record(Line& line, char delimiter) {
  const std::vector<std::string> fields = split_csv_line(line.text, delimiter);
  line.text.clear();
  line.delimited = true;
  for (std::string_view field : fields) {
    if (!field.empty()) line.text.append(line.text.empty() ? "" : " ; ").append(field);
    // A spreadsheet keeps a fraction from turning into a date as '1/4, =1/4 or ="1/4".
    if (field.size() > 1 && is_one_of(field[0], "'=")) field = trimmed(field.substr(1));
    if (field.size() > 2 && field.starts_with('"') && field.ends_with('"'))
      field = field.substr(1, field.size() - 2);
    const std::size_t bar = field.find('|');
    if (bar == std::string_view::npos) {
      line.cells.push_back({std::string(field)});
      continue;
    }
    for (const std::string_view piece : {field.substr(0, bar), field.substr(bar, 1), field.substr(bar + 1)}) {
      if (!piece.empty()) line.cells.push_back({std::string(trimmed(piece))});
    }
  }
}

void split_aligned(Line& line, bool commas) {
  std::string row = line.text;
  // Rows may keep the brackets and semicolons of the program that printed them.
  if (!has(row, "=") && !has(row, "[i") && !has(row, "[j") && !has(row, "[k"))
    std::replace_if(
        row.begin(), row.end(), [](char c) { return is_one_of(c, "[];"); }, ' ');
  line.cells = split_entries(row, commas);
  if (!has(row, "\t")) return;
  for (Cell& cell : line.cells) cell.begin = cell.end = 0;
}

/// An equation has one number, so two rows that end in one are labelled.
void take_order_labels(std::vector<Line>& lines) {
  const auto is_labelled = [&](std::size_t i) {
    std::string text = i < lines.size() ? lines[i].text : "";
    return i < lines.size() && (lines[i].order || take_order_label(text, true));
  };
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Line& line = lines[i];
    if (line.comment || title_of(line.text) || !has(line.text, "(")) continue;
    std::string rest = line.text;
    const auto order = take_order_label(rest, is_labelled(i - 1) || is_labelled(i + 1));
    if (!order || !has_any_of(rest, "0123456789")) continue;
    line.text = rest;
    line.order = order;
  }
}

/// Leaves only the number of a corner such as "p = 3 |".
void plain_corner(std::string& row) {
  const std::size_t bar = row.find('|');
  if (bar == std::string::npos) return;
  if (const auto order = order_in_corner(std::string_view(row).substr(0, bar)))
    row.replace(0, bar, fmt::format("{:<{}}", *order, bar));
}

}  // namespace

std::optional<std::string> order_in_corner(std::string_view cell) {
  if (cell.size() > 24) return std::nullopt;
  std::string text = lower_case(cell);
  std::erase_if(text, [](char c) { return is_one_of(c, " \t=:-^"); });
  const std::size_t first = std::min(text.find_first_of("0123456789"), text.size());
  const std::size_t end = skip_while(text, first, is_digit);
  const std::string words = text.substr(0, first) + "N" + text.substr(end);
  const bool equation = has(cell, "=") && is_one_of(words, {"pN", "qN", "phatN"});
  if (first == end ||
      (!equation && !is_one_of(words, {"orderN", "ord.N", "o(hN)", "o(h(N))", "Nst", "Nnd", "Nrd", "Nth",
                                       "Nstorder", "Nndorder", "Nrdorder", "Nthorder"})))
    return std::nullopt;
  return text.substr(first, end - first);
}

std::optional<Coefficient> take_order_label(std::string& row, bool bare_end) {
  constexpr std::string_view margin = " \t,;|\"";
  for (std::size_t open = row.find('('); open != std::string::npos; open = row.find('(', open + 1)) {
    std::size_t end = open + 1;
    for (int depth = 1; depth > 0 && end < std::min(row.size(), open + 24); ++end)
      depth += row[end] == '(' ? 1 : row[end] == ')' ? -1 : 0;
    std::string inner = row.substr(open, end - open);
    std::erase_if(inner, [](char c) { return is_one_of(c, "()"); });
    const bool bare = !inner.empty() && inner.size() <= 2 && has_only(inner, "0123456789");
    const auto order = bare ? std::optional(inner) : order_in_corner(inner);
    if (!order || row[end - 1] != ')') continue;
    const std::size_t start = open - (character_at(row, open - 1) == '^' ? 1 : 0);
    std::string before = row.substr(0, start);
    std::erase_if(before, [&](char c) { return is_one_of(c, margin); });
    const bool apart = start == 0 || is_one_of(row[start - 1], margin);
    const auto name = array_name(before);
    // b(2) is an entry, and (2)/3 a number.
    const bool leads =
        (before.empty() || (name && name->slot != Slot::matrix && (apart || start < open || !bare))) &&
        (end == row.size() || is_one_of(row[end], margin) || is_one_of(row[end], ":="));
    const bool trails = apart && !before.empty() && (is_digit(before.back()) || before.back() == ')') &&
                        has_only(std::string_view(row).substr(end), margin) && (bare_end || !bare);
    if (!leads && !trails) continue;
    row.replace(start, end - start, end - start, ' ');
    return Coefficient(*order);
  }
  return std::nullopt;
}

std::optional<Title> title_of(std::string_view line) {
  line = trimmed(line);
  const std::size_t end = skip_while(line, 0, is_letter);
  const std::size_t mark = skip_while(line, end, is_blank);
  if (end > 6 || !is_one_of(character_at(line, mark), "=:")) return std::nullopt;
  const std::string word = lower_case(line.substr(0, end));
  if (word != "name" && word != "source") return std::nullopt;
  return Title{word == "name" ? "name" : "source", trimmed(line.substr(mark + 1))};
}

std::vector<Line> text_lines(std::string_view text) {
  std::vector<Line> lines;
  std::size_t number = 0;
  char declared = '\0';
  for (const std::string_view raw : split(text, '\n')) {
    ++number;
    const std::string_view content = trimmed(raw);
    if (has_only(content, ";,\"| \t")) continue;
    if (lines.empty() && lower_case(raw.substr(0, 4)) == "sep=" && raw.size() > 4) {
      declared = raw[4];
      continue;
    }
    Line& line = lines.emplace_back();
    line.number = number;
    line.comment = is_comment(content);
    line.rule = is_rule(content);
    // In CSV a title stands in one quoted cell.
    if (content.starts_with('"') && title_of(content.substr(1))) {
      line.text = split_csv_line(content, is_one_of(content.back(), ";\t") ? content.back() : ',')[0];
      continue;
    }
    line.text = line.comment || title_of(raw) ? raw : without_comment(with_tight_rationals(raw));
    if (!line.comment && !title_of(raw) && has_any_of(raw, "$\\"))
      line.text = at_line(number, [&] { return without_latex(line.text); });
  }
  take_order_labels(lines);
  const Punctuation punctuation = declared != '\0' ? Punctuation{declared} : punctuation_of(lines);
  for (Line& line : lines) {
    if (!line.comment) plain_corner(line.text);
    // A spreadsheet pads a title with empty cells, which may hold blanks.
    if (punctuation.delimiter != ' ' && title_of(line.text))
      line.text.erase(line.text.find_last_not_of(std::string{punctuation.delimiter, ' ', '\t'}) + 1);
    if (line.comment || line.rule || title_of(line.text)) continue;
    const bool assignment = has(line.text, " = ") && !has_any_of(line.text, "\"");
    if (punctuation.delimiter == ' ' || assignment) {
      split_aligned(line, punctuation.commas_separate);
    } else {
      split_record(line, punctuation.delimiter);
    }
  }
  return lines;
}

}  // namespace tabopt::reading
