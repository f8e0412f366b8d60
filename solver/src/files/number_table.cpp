#include <algorithm>
#include <cctype>
#include <cmath>
#include <optional>
#include <string>

#include <fmt/format.h>

#include <tabopt/solver/number_table.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/parse_double.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

namespace tabopt {
namespace {

constexpr std::string_view delimiters = "\t;,| ";
constexpr std::size_t header_search_lines = 200;

std::string line_name(std::size_t index) {
  return fmt::format("line {}", index + 1);
}

bool is_blank(std::string_view line) {
  return line.find_first_not_of("\t;,| \"") == std::string_view::npos;
}

/// A spreadsheet's failed cell in any language, such as #DIV/0!, #NAME? or #N/A, or the ### of a narrow
/// column.
bool is_failed_cell(std::string_view field) {
  if (field.size() < 3 || field.front() != '#') return false;
  if (field.find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string_view::npos) return false;
  return field.ends_with('!') || field.ends_with('?') || field.starts_with("#N/") || field == "#NV" ||
         field.find_first_not_of('#') == std::string_view::npos;
}

/// The text of a comment that may be a header: without its marks, and without a label such as "columns:".
std::string_view uncommented(std::string_view line) {
  if (!is_comment_line(line)) return line;
  line.remove_prefix(std::min(line.size(), line.find_first_not_of("#%!/ ")));
  const std::size_t label = line.find(": ");
  return label < line.find_first_of("\t;,|") ? line.substr(label + 2) : line;
}

std::vector<std::string> fields_of(std::string_view line, char delimiter) {
  if (delimiter != ' ') return split_csv_line(line, delimiter);
  std::string blanks(line);
  std::replace(blanks.begin(), blanks.end(), '\t', ' ');
  std::vector<std::string> fields = split_csv_line(blanks, ' ');
  std::erase(fields, "");
  return fields;
}

/// "Density (kg/m3)" and "x-Velocity" as "density" and "x_velocity".
std::string plain_name(std::string_view field) {
  std::string name = lower_case(trimmed(field.substr(0, field.find_first_of("([/"))));
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c == ' ' || c == '-'; }, '_');
  return name;
}

bool answers_to(const ColumnName& column, const std::string& name) {
  const std::vector<std::string_view> aliases = split(column.aliases, ' ');
  return !name.empty() &&
         (name == column.name || std::find(aliases.begin(), aliases.end(), name) != aliases.end());
}

/// Takes a decimal point or comma, Fortran's exponent, a spreadsheet's negatives (1.5) and 1.5-, and the
/// apostrophe that marks text there.
std::optional<double> number_of(std::string field) {
  for (char& c : field) c = c == ',' ? '.' : (c == 'D' || c == 'd' ? 'e' : c);
  if (field.starts_with('\'')) field.erase(0, 1);
  if (field.starts_with('(') && field.ends_with(')')) {
    field.front() = '-';
    field.pop_back();
  } else if (field.ends_with('-')) {
    std::rotate(field.begin(), field.end() - 1, field.end());
  }
  return real_number(field);
}

/// Whether the comma could just as well separate thousands, as in 1,234.
bool could_group_digits(std::string_view field) {
  if (field.starts_with('-') || field.starts_with('+')) field.remove_prefix(1);
  const std::size_t comma = field.find(',');
  return comma >= 1 && comma <= 3 && field.size() == comma + 4 && field.front() != '0' &&
         field.find_first_of("eE") == std::string_view::npos;
}

struct Layout {
  char delimiter = ',';
  std::size_t first_line = 0;
  std::size_t width = 0;
  std::vector<std::optional<std::size_t>> places;  ///< Of each wanted column.
  std::size_t found = 0;                           ///< How many of the required ones have a place.
};

Layout as_header(std::string_view line, std::size_t index, char delimiter, std::span<const ColumnName> names,
                 std::size_t required) {
  std::vector<std::string> fields = fields_of(uncommented(line), delimiter);
  if (delimiter == ' ') {
    std::erase_if(fields,
                  [](const std::string& unit) { return unit.starts_with('(') || unit.starts_with('['); });
  }
  Layout layout{delimiter, index + 1, fields.size(), std::vector<std::optional<std::size_t>>(names.size())};
  std::optional<std::string_view> repeated;
  for (std::size_t place = 0; place < fields.size(); ++place) {
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (!answers_to(names[column], plain_name(fields[place]))) continue;
      if (layout.places[column]) repeated = names[column].name;
      if (!layout.places[column] && column < required) ++layout.found;
      layout.places[column] = place;
    }
  }
  if (repeated && layout.found == required && delimiter != ' ') {
    throw InputError(line_name(index), fmt::format("two columns both give {}", *repeated));
  }
  return layout;
}

/// The first line of numbers, and its layout if the file has no header.
std::optional<Layout> as_first_row(std::string_view line, std::size_t index, std::size_t wanted,
                                   std::size_t required) {
  for (const char delimiter : delimiters) {
    std::vector<std::string> fields = fields_of(line, delimiter);
    Layout layout{delimiter, index, fields.size(), std::vector<std::optional<std::size_t>>(wanted)};
    bool numbers_only = true;
    for (std::size_t place = 0; place < fields.size() && numbers_only; ++place) {
      if (fields[place].empty()) continue;
      numbers_only = number_of(fields[place]).has_value();
      if (layout.found < required) layout.places[layout.found] = place;
      ++layout.found;
    }
    if (numbers_only && layout.found >= std::min<std::size_t>(3, required)) return layout;
  }
  return std::nullopt;
}

std::string listed(std::span<const ColumnName> names) {
  std::string list;
  for (const ColumnName& column : names) list += fmt::format("{}{}", list.empty() ? "" : ", ", column.name);
  return list;
}

/// The header is the line above the numbers that names the most columns; of equals, the lowest.
Layout find_layout(std::span<const std::string_view> lines, std::span<const ColumnName> names,
                   std::size_t required) {
  Layout header;
  std::optional<Layout> bare;
  for (std::size_t index = 0; index < std::min(lines.size(), header_search_lines) && !bare; ++index) {
    bare = as_first_row(lines[index], index, names.size(), required);
    for (const char delimiter : delimiters) {
      const Layout layout = as_header(lines[index], index, delimiter, names, required);
      const bool lower = layout.first_line > header.first_line;
      if (layout.found > header.found || (layout.found == header.found && lower)) header = layout;
    }
  }
  if (header.found == required) return header;
  // Even one name forbids reading the columns by position, if it stands over another column.
  bool contradicts = false;
  if (header.found == 1 && bare && bare->width == header.width) {
    for (std::size_t column = 0; column < required; ++column) {
      if (header.places[column]) contradicts = header.places[column] != bare->places[column];
    }
  }
  if (header.found >= 2 || contradicts) {
    const auto missing =
        std::find(header.places.begin(), header.places.end(), std::nullopt) - header.places.begin();
    throw InputError(line_name(header.first_line - 1),
                     fmt::format("no column is named {}; the header must name {}", names[missing].name,
                                 listed(names.first(required))));
  }
  // A lone column with no header cannot tell a decimal comma from one that parts two columns.
  const auto has_comma = [](std::string_view line) {
    return !is_comment_line(line) && line.find(',') != std::string_view::npos;
  };
  const bool may_be_two =
      bare && bare->width == 1 && std::ranges::any_of(lines.subspan(bare->first_line), has_comma);
  if (bare && bare->found == required && !may_be_two) return *bare;
  throw InputError(fmt::format("there is no header that names {}, nor a table of just {}",
                               listed(names.first(required)),
                               required == 1 ? "this column" : fmt::format("these {} columns", required)));
}

/// A row of units has no number, but for the 1 of a quantity that has no dimension in a wide table. In a lone
/// column only brackets tell a unit from a spoilt value.
bool gives_units(const std::vector<std::string>& fields) {
  if (fields.size() == 1 && !fields[0].starts_with('[') && !fields[0].starts_with('(')) return false;
  return std::none_of(fields.begin(), fields.end(),
                      [&](const std::string& field) {
                        return is_failed_cell(field) ||
                               (number_of(field) && (field != "1" || fields.size() < 3));
                      }) &&
         2 * static_cast<std::size_t>(std::count(fields.begin(), fields.end(), "1")) < fields.size();
}

/// Refuses a file whose commas may not be decimal ones.
class DecimalMarks {
 public:
  void note(const std::string& field, std::size_t line) {
    if (field.find('.') != std::string::npos && !point_) point_ = {field, line};
    if (field.find(',') == std::string::npos) return;
    if (!comma_) comma_ = {field, line};
    surely_decimal_ = surely_decimal_ || !could_group_digits(field);
  }

  void check(char delimiter) const {
    if (comma_ && point_) {
      throw InputError(
          line_name(comma_->line),
          fmt::format(
              "{} has a comma, but {} on {} has a point; use one decimal mark and do not group digits",
              excerpt(comma_->text), excerpt(point_->text), line_name(point_->line)));
    }
    if (comma_ && !surely_decimal_ && delimiter != ';') {
      throw InputError(line_name(comma_->line),
                       fmt::format("the comma in {} may mark decimals or thousands; use a decimal "
                                   "point and do not group digits",
                                   excerpt(comma_->text)));
    }
  }

 private:
  struct Example {
    std::string text;
    std::size_t line;
  };

  std::optional<Example> point_;
  std::optional<Example> comma_;
  bool surely_decimal_ = false;
};

}  // namespace

bool is_comment_line(std::string_view line) {
  line = trimmed(line);
  if (!line.starts_with('#')) {
    return line.starts_with('%') || line.starts_with('!') || line.starts_with("//") ||
           line.starts_with("```");
  }
  const std::string_view first = line.substr(0, line.find_first_of(delimiters));
  const std::string_view rest = line.substr(first.size());
  const bool heads_a_row = rest.find_first_of("0123456789!?/") != std::string_view::npos &&
                           rest.find_first_of("abcfghijklmnopqrstuvwxyz") == std::string_view::npos;
  return !is_failed_cell(first) || (first.back() == '#' && !heads_a_row);
}

NumberTable read_number_table(std::string_view bytes, std::span<const ColumnName> names,
                              std::size_t required) {
  const std::string text = clean_text(bytes);
  const std::vector<std::string_view> lines = split(text, '\n');
  const Layout layout = find_layout(lines, names, required);
  NumberTable table{std::vector<std::vector<double>>(names.size()), {}};
  DecimalMarks marks;
  std::optional<std::size_t> first_blank;
  for (std::size_t index = layout.first_line; index < lines.size(); ++index) {
    if (is_blank(lines[index]) && !first_blank) first_blank = index;
    if (is_blank(lines[index]) || is_comment_line(lines[index]) || trimmed(lines[index]) == "\x1a") continue;
    if (layout.width == 1 && first_blank) {
      throw InputError(line_name(*first_blank),
                       fmt::format("{} is missing; in a table of one column an empty line is an empty cell",
                                   names[0].name));
    }
    std::vector<std::string> fields = fields_of(lines[index], layout.delimiter);
    while (fields.size() > layout.width && fields.back().empty()) fields.pop_back();
    if (index == layout.first_line && gives_units(fields)) continue;
    // Blanks cannot mark an empty field, so a short row may lack any of them.
    if (fields.size() > layout.width || (layout.delimiter == ' ' && fields.size() < layout.width)) {
      throw InputError(line_name(index),
                       fmt::format("{} fields, but the table has {} columns", fields.size(), layout.width));
    }
    fields.resize(layout.width);
    for (std::size_t column = 0; column < names.size(); ++column) {
      if (!layout.places[column]) continue;
      const std::string& field = fields[*layout.places[column]];
      const std::optional<double> value = number_of(field);
      if (column < required && !(value && std::isfinite(*value))) {
        const std::string cause =
            field.empty() ? "is missing" : fmt::format("is {}, not a finite number", excerpt(field));
        throw InputError(line_name(index), fmt::format("{} {}", names[column].name, cause));
      }
      if (value) marks.note(field, index);
      table.columns[column].push_back(value.value_or(std::nan("")));
    }
    table.lines.push_back(index + 1);
  }
  marks.check(layout.delimiter);
  if (table.lines.empty()) throw InputError("there are no rows of numbers below the header");
  return table;
}

}  // namespace tabopt
