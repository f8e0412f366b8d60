#include "read/text/lines.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "read/latex/math.hpp"

namespace tabopt::reading {
namespace {

bool has_column_layout(std::string_view environment) {
  return environment.starts_with("tabu") ||
         is_one_of(environment, {"array", "longtable", "tblr", "NiceArray", "NiceTabular"});
}

bool is_table(std::string_view environment) {
  return has_column_layout(environment) || has(environment, "matrix");
}

/// Whether a layout such as c|ccc or |r|*{3}{r}| has a bar after its first column and at no other inner
/// place.
bool sets_first_column_apart(const LatexTokens& layout) {
  std::string shape;
  int depth = 0;
  for (const LatexToken& token : layout) {
    depth += token.text == "{" ? 1 : token.text == "}" ? -1 : 0;
    if (token.text == "|" && (depth > 0 || !shape.ends_with('|'))) shape += '|';
    if (depth == 0 && (is_letter(token.text[0]) || token.text == "*")) shape += 'c';
  }
  if (shape.starts_with('|')) shape.erase(0, 1);
  if (shape.ends_with('|')) shape.pop_back();
  return shape.starts_with("c|") && shape.rfind('|') == 1;
}

class LatexReader {
 public:
  explicit LatexReader(std::string_view text) : source_(text), math_(source_) {}

  std::vector<Line> read(bool bare_rows) {
    if (bare_rows) tables_.push_back({});
    for (LatexToken token = source_.next(); !token.text.empty(); token = source_.next()) {
      if (start_ == 0 && token.text != " " && token.text != "\\par") start_ = token.line;
      if (!add_structure(token.text)) math_.add(token);
    }
    if (!tables_.empty() && !bare_rows)
      throw InputError(line_place(tables_.back().line), "this table has no \\end; the file may be cut short");
    end_line();
    return std::move(lines_);
  }

 private:
  struct Table {
    std::size_t line = 0;
    bool barred = false;
    bool holds_tables = false;
  };

  [[nodiscard]] bool in_rows() const { return !tables_.empty() && !tables_.back().holds_tables; }

  /// Handles the tokens that divide the text into cells and lines.
  bool add_structure(std::string_view token) {
    if (token == "\\begin" || token == "\\end") {
      add_boundary(token == "\\begin", std::string(trimmed(text_of(source_.argument()))));
    } else if (is_one_of(token, {"\\\\", "\\cr", "\\tabularnewline"})) {
      end_line();
      if (source_.peek() == "*") source_.next();
      source_.optional_argument();
    } else if (token == "&") {
      if (in_rows()) end_cell();
    } else if (token == "\\multicolumn") {
      const std::string count = text_of(source_.argument());
      source_.argument();
      spanned_ = count.size() == 1 && count[0] > '1' && count[0] <= '9' ? count[0] - '1' : 0;
    } else if (!add_rule(token)) {
      if (in_rows() || !is_one_of(token, {"$", "\\[", "\\]", "\\(", "\\)", "\\quad", "\\qquad", "\\par"}))
        return false;
      if (token == "\\par" || token.ends_with("quad")) {
        end_line();
      } else {
        math_.add({" ", 0});
        end_formula();
      }
    }
    return true;
  }

  /// A formula ends a line, so that the words after it are not taken for a part of its value.
  void end_formula() {
    in_formula_ = !in_formula_;
    if (!in_formula_) end_line();
  }

  bool add_rule(std::string_view token) {
    const bool partial = is_one_of(token, {"\\cline", "\\cmidrule", "\\hhline"});
    if (!partial && !is_one_of(token, {"\\hline", "\\toprule", "\\midrule", "\\bottomrule", "\\hdashline"}))
      return false;
    if (token != "\\hline") source_.optional_argument();
    if (token == "\\cmidrule") source_.optional_argument("(", ")");
    if (partial) source_.argument();
    end_line();
    lines_.push_back({source_.line(), "", {}, true});
    return true;
  }

  void add_boundary(bool begins, const std::string& environment) {
    if (begins && is_table(environment) && !tables_.empty()) tables_.back().holds_tables = true;
    end_line();
    const std::size_t line = source_.line();
    if (begins &&
        (is_table(environment) || is_one_of(environment, {"table", "table*", "figure", "minipage"})))
      source_.optional_argument();
    if (begins &&
        is_one_of(environment, {"minipage", "subtable", "tabular*", "tabularx", "alignat", "alignat*"}))
      source_.argument();
    if (!is_table(environment)) return;
    if (begins) {
      if (tables_.size() == limits::nesting)
        throw InputError(line_place(line), fmt::format("nesting deeper than {}", limits::nesting));
      tables_.push_back(
          {line, has_column_layout(environment) && sets_first_column_apart(source_.argument())});
    } else if (!tables_.empty()) {
      tables_.pop_back();
      lines_.push_back({line, "end", {}});
    }
  }

  void end_cell() {
    cells_.push_back({math_.take()});
    cells_.resize(cells_.size() + std::exchange(spanned_, 0));
  }

  void end_line() {
    end_cell();
    Line line{std::exchange(start_, 0), "", std::exchange(cells_, {})};
    if (const auto order = order_in_corner(line.cells[0].text); order && in_rows() && line.cells.size() > 1)
      line.cells[0].text = *order;
    for (Cell* cell : {&line.cells.front(), &line.cells.back()}) {
      if (!in_rows() || line.cells.size() == 1 || line.order) break;
      line.order = take_order_label(cell->text, false);
      cell->text = std::string(trimmed(cell->text));
    }
    for (const Cell& cell : line.cells) {
      if (!cell.text.empty()) line.text += (line.text.empty() ? "" : " ; ") + cell.text;
    }
    if (line.text.empty()) return;
    if (line.number == 0) line.number = source_.line();
    line.delimited = line.quiet_blanks = true;
    if (!in_rows()) line.cells.clear();
    if (in_rows() && tables_.back().barred) line.cells.insert(line.cells.begin() + 1, {"|"});
    if (lines_.size() > limits::lines)
      throw InputError(line_place(line.number), fmt::format("more than {} lines", limits::lines));
    lines_.push_back(std::move(line));
  }

  LatexSource source_;
  LatexMath math_;
  std::vector<Line> lines_;
  std::vector<Table> tables_;
  std::vector<Cell> cells_;
  std::size_t spanned_ = 0;  ///< Further columns that the current cell covers.
  std::size_t start_ = 0;    ///< The line on which the current row starts.
  bool in_formula_ = false;
};

}  // namespace

std::vector<Line> latex_lines(std::string_view text) {
  std::vector<Line> lines = LatexReader(text).read(!has(text, "\\begin"));
  // What LaTeX should not print, such as the scheme's name and claims, stands in marked comments.
  constexpr std::string_view mark = "% tabopt:";
  std::size_t number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (line.starts_with(mark)) lines.push_back({number, std::string(line.substr(mark.size())), {}});
  }
  return lines;
}

std::string without_latex(std::string_view line) {
  std::string text;
  const std::vector<std::string_view> cells = split(line, '|');
  for (const std::string_view cell : cells) {
    const bool mathematics = has(cell, "$") || has(cell, "\\frac") || has(cell, "\\sqrt") || has(cell, "\\(");
    if (!mathematics) {
      text.append(cell).append("|");
      continue;
    }
    LatexSource source(cell);
    LatexMath math(source);
    for (LatexToken token = source.next(); !token.text.empty(); token = source.next()) math.add(token);
    // Within a cell of a table, blanks do not separate entries.
    const bool one_entry = cells.size() > 2 && std::count(cell.begin(), cell.end(), '$') == 2;
    std::string plain = math.take();
    if (one_entry && !has(plain, "=")) plain = strict_expression(tokens_of(plain));
    text += " " + plain + " |";
  }
  text.pop_back();
  return text;
}

}  // namespace tabopt::reading
