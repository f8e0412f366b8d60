#include <algorithm>
#include <map>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/expression.hpp>
#include <tabopt/tableau/spelling.hpp>
#include <tabopt/tableau/text_decoding.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "characters.hpp"
#include "read/readers.hpp"

namespace tabopt::reading {
namespace {

/// RK-Opt's gammas start with an entry for the old state, and its beta is the subdiagonal of the tableau. Its
/// other low-storage forms use the same names, so the lists count only if they give the tableau.
void add_three_star_fields(const std::map<std::string, std::vector<Cell>>& fields, Part& part) {
  if (!fields.contains("gamma1") || !fields.contains("gamma2") || !fields.contains("gamma3") ||
      !fields.contains("delta") || fields.at("gamma1").size() > part.tableau.stages() + 1)
    return;
  const Matrix<Coefficient> a = with_update_row(part.tableau);
  try {
    WorkBudget budget;
    const auto numbers = [&](const std::string& name, std::size_t first) {
      std::vector<Coefficient> list;
      const std::vector<Cell>& cells = fields.at(name);
      for (std::size_t i = first; i < cells.size(); ++i)
        list.push_back(evaluate_expression(cells[i].text, {}, budget));
      return list;
    };
    ThreeStar<Coefficient> lists{
        numbers("gamma1", 1), numbers("gamma2", 1), numbers("gamma3", 1), numbers("delta", 0), {}};
    for (std::size_t i = 0; i < lists.gamma1.size(); ++i) lists.beta.push_back(a(i + 1, i));
    set_three_star(part, lists);
    lists = read_three_star(part).value();
    set_three_star(part,
                   three_star_miss(lists, part.tableau).first.empty() ? std::optional(lists) : std::nullopt);
  } catch (const InputError&) {
    set_three_star(part, std::nullopt);
  }
}

}  // namespace

/// After a header with the stages and the order, the file lists named fields. Those of the Butcher form are
/// passed on, and so are 3S* lists; the others (r, errcoeff, the Shu-Osher and 2N forms) derive from them.
LoadedScheme read_rk_opt(std::string_view text) {
  std::vector<Line> lines;
  std::size_t number = 0;
  bool in_header = false;
  bool wanted = false;
  std::map<std::string, std::vector<Cell>> fields;
  std::string field;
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
      field = lower_case(content);
      wanted = is_one_of(field, {"a", "b", "c", "bhat"});
      if (wanted) lines.push_back({number, content + " =", {}});
    } else if (wanted) {
      lines.push_back({number, content, cells});
    } else {
      std::ranges::copy(cells, std::back_inserter(fields[field]));
    }
    in_header = false;
  }
  LoadedScheme loaded = read_tables(std::move(lines));
  if (loaded.scheme.explicit_part) add_three_star_fields(fields, *loaded.scheme.explicit_part);
  return loaded;
}

}  // namespace tabopt::reading
