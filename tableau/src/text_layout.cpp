#include <algorithm>
#include <cstdlib>

#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/text_layout.hpp>

namespace tabopt {
namespace {

/// The number of UTF-8 characters.
std::size_t display_width(std::string_view text) {
  return std::count_if(text.begin(), text.end(), [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

using Rows = std::vector<std::vector<std::string>>;

constexpr std::size_t column_gap = 2;
/// A cell is not wrapped to fewer columns than this, as it would be harder to read than a second table.
constexpr std::size_t narrowest_wrapped_cell = 12;

std::size_t longest_word(std::string_view text) {
  std::size_t longest = 0;
  for (const std::string_view word : split(text, ' ')) longest = std::max(longest, display_width(word));
  return longest;
}

struct Column {
  std::size_t index = 0;
  std::size_t width = 0;
  std::size_t least = 0;  ///< The width below which it cannot be wrapped.
};

std::size_t total(const std::vector<Column>& columns, std::size_t Column::*width) {
  std::size_t sum = 0;
  for (const Column& column : columns) sum += column.*width + column_gap;
  return sum - column_gap;
}

void narrow_to(std::vector<Column>& columns, std::size_t room) {
  for (Column& column : columns) column.width = std::min(column.width, std::max(column.least, room));
  while (total(columns, &Column::width) > room) {
    Column* widest = nullptr;
    for (Column& column : columns) {
      if (column.width > column.least && (widest == nullptr || column.width >= widest->width))
        widest = &column;
    }
    if (widest == nullptr) return;
    --widest->width;
  }
}

std::string format_columns(const Rows& rows, const std::vector<Column>& columns, std::string_view indent) {
  std::string text;
  for (const auto& row : rows) {
    std::vector<std::string> lines(1, std::string(indent));
    std::size_t start = display_width(indent);
    for (const Column& column : columns) {
      if (column.index >= row.size()) break;
      const std::string cell = wrap_text(printable(row[column.index]), "", column.width);
      const std::vector<std::string_view> parts = split(cell, '\n');
      lines.resize(std::max(lines.size(), parts.size()), std::string(indent));
      for (std::size_t i = 0; i < parts.size(); ++i)
        lines[i].append(start - std::min(start, display_width(lines[i])), ' ').append(parts[i]);
      start += column.width + column_gap;
    }
    for (const std::string& line : lines) text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string csv_field(std::string text) {
  char* end = nullptr;
  std::strtod(text.c_str(), &end);
  if (*end != '\0' && std::string_view("=+-@\t\r").find(text.front()) != std::string_view::npos) {
    text.insert(text.begin(), '\'');
  }
  if (text.find_first_of(",;\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string printable(std::string_view text) {
  std::string shown(text);
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return shown;
}

std::string wrap_text(std::string_view text, std::string_view hanging, std::size_t width) {
  std::string wrapped;
  for (const std::string_view line : split(text, '\n')) {
    const std::size_t indent = std::min(line.find_first_not_of(' '), line.size());
    std::size_t column = 0;
    for (std::size_t at = 0, start = 0;
         (start = line.find_first_not_of(' ', at)) != std::string_view::npos;) {
      const std::size_t end = std::min(line.find(' ', start), line.size());
      if (at > 0 && column + display_width(line.substr(at, end - at)) > width) {
        wrapped.append("\n").append(indent, ' ').append(hanging);
        column = indent + display_width(hanging);
        at = start;
      }
      wrapped += line.substr(at, end - at);
      column += display_width(line.substr(at, end - at));
      at = end;
    }
    wrapped += '\n';
  }
  if (!wrapped.empty()) wrapped.pop_back();
  return wrapped;
}

std::string layout_table(const Rows& rows, std::string_view indent, std::size_t width) {
  std::vector<Column> columns;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (j == columns.size()) columns.push_back({j});
      const std::size_t cell = display_width(row[j]);
      columns[j].width = std::max(columns[j].width, cell);
      columns[j].least =
          std::max({columns[j].least, longest_word(row[j]), std::min(cell, narrowest_wrapped_cell)});
    }
  }
  if (columns.empty()) return std::string(rows.size(), '\n');
  const std::size_t room = width - std::min(width, display_width(indent));
  // One long path in the last column overhangs alone, and does not widen every other line.
  if (columns.size() == 2) columns[1].least = std::min(columns[1].least, 2 * narrowest_wrapped_cell);

  std::string text;
  std::size_t next = 1;
  do {
    std::vector<Column> block = {columns.front()};
    for (; next < columns.size(); ++next) {
      if (block.size() > 1 && total(block, &Column::least) + column_gap + columns[next].least > room) break;
      block.push_back(columns[next]);
    }
    narrow_to(block, room);
    text += (text.empty() ? "" : "\n") + format_columns(rows, block, indent);
  } while (next < columns.size());
  return text;
}

std::string csv_row(const std::vector<std::string>& fields) {
  std::string line;
  for (std::size_t j = 0; j < fields.size(); ++j) line += (j > 0 ? "," : "") + csv_field(fields[j]);
  return line + '\n';
}

std::string with_option_names(std::string message) {
  for (std::size_t open = message.find('`'); open != std::string::npos; open = message.find('`', open + 1)) {
    const std::size_t close = message.find_first_not_of("abcdefghijklmnopqrstuvwxyz_", open + 1);
    if (close == std::string::npos || close == open + 1 || message[close] != '`') continue;
    std::string name = message.substr(open + 1, close - open - 1);
    std::ranges::replace(name, '_', '-');
    message.replace(open, close + 1 - open, "--" + name);
  }
  return message;
}

}  // namespace tabopt
