#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "render/words.hpp"

namespace tabopt::rendering {
namespace {

bool fits(const std::string& lines, std::size_t width) {
  const std::vector<std::string_view> all = split(lines, '\n');
  return std::all_of(all.begin(), all.end(), [&](std::string_view line) { return line.size() <= width; });
}

Part shortened_part(const Part& part, int digits) {
  const auto shorten = [&](const Coefficient& x) { return Coefficient(shortened(x, digits), x.value()); };
  return {map_entries(part.tableau, shorten),
          map_entries(abscissae(part), shorten),
          map_entries(part.b_embedded, shorten),
          {}};
}

/// A row that runs on over several lines, without the zeros at its end.
std::string running_row(std::span<const Coefficient> row) {
  while (!row.empty() && is_zero(row.back())) row = row.first(row.size() - 1);
  std::string text;
  for (const Coefficient& x : row) text += (text.empty() ? "" : ", ") + shortened(x, 8);
  return text.empty() ? "0" : text;
}

}  // namespace

void add_tableau(Page& page, const std::string& title, const Part& part) {
  std::string layout = butcher_layout(part, {.digits = 16, .indent = "  "});
  for (const int digits : {16, 12, 8, 6, 4}) {
    if (fits(layout, page.width())) break;
    layout = butcher_layout(shortened_part(part, digits), {.digits = 0, .indent = "  "});
  }
  if (fits(layout, page.width())) return page.append("\n" + title + "\n" + layout);

  Rows rows = {{"c", running_row(abscissae(part))}};
  for (std::size_t i = 0; i < part.tableau.stages(); ++i)
    rows.push_back({fmt::format("row {}", i + 1), running_row(part.tableau.a.row(i))});
  rows.push_back({"b", running_row(part.tableau.b)});
  if (!part.b_embedded.empty()) rows.push_back({"b_embedded", running_row(part.b_embedded)});
  page.section(title, rows);
}

}  // namespace tabopt::rendering
