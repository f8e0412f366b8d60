#include <algorithm>

#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>

#include "characters.hpp"
#include "read/readers.hpp"

namespace tabopt::reading {

/// After a header with the stages and the order, the file lists named fields. Those of the Butcher form are
/// passed on; the others (r, errcoeff, the Shu-Osher and low-storage forms) derive from them.
LoadedScheme read_rk_opt(std::string_view text) {
  std::vector<Line> lines;
  std::size_t number = 0;
  bool in_header = false;
  bool wanted = false;
  for (const std::string_view raw : split(text, '\n')) {
    ++number;
    const std::string content(trimmed(raw));
    if (content.empty() || content.starts_with("==")) continue;
    if (content.starts_with('#')) {
      in_header = true;
      continue;
    }
    const std::vector<Cell> cells = split_entries(content, false);
    if (in_header && cells.size() == 2) {
      lines.push_back({number, "order = " + cells[1].text, {}});
      wanted = false;
    } else if (is_letter(content[0]) && cells.size() == 1 && !is_one_of(content, {"NaN", "Inf"})) {
      wanted = is_one_of(lower_case(content), {"a", "b", "c", "bhat"});
      if (wanted) lines.push_back({number, content + " =", {}});
    } else if (wanted) {
      lines.push_back({number, content, cells});
    }
    in_header = false;
  }
  return read_tables(std::move(lines));
}

}  // namespace tabopt::reading
