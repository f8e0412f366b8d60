#include "read/text/butcher_array.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>

namespace tabopt::reading {
namespace {

/// One way to read the rows.
struct Layout {
  bool has_c = false;
  std::size_t weight_rows = 1;
  bool first_row_omitted = false;  ///< The row of zeros of an explicit method.
};

struct Misfit {
  std::size_t line;
  std::string cause;
};

bool starts_blank(const GridRow& row) {
  return row.entries.empty() || !row.entries[0].value;
}

/// Gives every row of a barred array exactly one entry, perhaps blank, left of the bar.
void regularise_bars(Grid& grid) {
  bool below_rule = false;
  for (GridRow& row : grid.rows) {
    below_rule = below_rule || (row.ruled && &row != grid.rows.data());
    if (row.bars.size() > 1 || (!row.bars.empty() && row.bars[0] > 1))
      throw InputError(line_place(row.line),
                       "expected at most one number and one '|' before the row's entries");
    const bool lone_abscissa = row.entries.size() == 1 && !below_rule;
    if (row.bars.empty() ? !lone_abscissa : row.bars[0] == 0)
      row.entries.insert(row.entries.begin(), GridEntry{});
  }
}

class ArrayReader {
 public:
  explicit ArrayReader(Grid grid) : grid_(std::move(grid)), rows_(grid_.rows) {
    barred_ = std::any_of(rows_.begin(), rows_.end(), [](const GridRow& row) { return !row.bars.empty(); });
    if (barred_) regularise_bars(grid_);
    for (GridRow& row : rows_) {
      while (!row.entries.empty() && !row.entries.back().value) row.entries.pop_back();
    }
    ruled_ = std::any_of(rows_.begin() + 1, rows_.end(), [](const GridRow& row) { return row.ruled; });
  }

  ButcherArray read(Role role) {
    std::vector<Layout> layouts = fitting(false);
    if (layouts.empty()) layouts = fitting(true);
    if (layouts.empty() && ends_as_weights()) {
      grid_.without_weights = true;
      layouts = fitting(false);
    }
    if (layouts.empty()) explain_misfit();
    prefer(layouts, [&](const Layout& layout) { return weights_sum_to_one(layout); });
    if (layouts.size() > 1) choose_by_row_sums(layouts, role);
    return build(layouts[0]);
  }

 private:
  /// Whether this is the c and A of an implicit method whose last row can be its weights.
  [[nodiscard]] bool ends_as_weights() const {
    const GridRow& last = rows_.back();
    return barred_ && !ruled_ && rows_.size() > 1 && !starts_blank(last) &&
           last.entries.size() == rows_.size() + 1 &&
           !is_zero(last.entries.back().value.value_or(Coefficient())) && roughly_equal(sum_from(last, 1), 1);
  }

  [[nodiscard]] std::size_t stage_rows(const Layout& layout) const {
    return rows_.size() - layout.weight_rows;
  }
  [[nodiscard]] std::size_t stages(const Layout& layout) const {
    return stage_rows(layout) + (layout.first_row_omitted ? 1 : 0);
  }

  /// Whether the weights stand beside a number in the column of c, such as their order.
  [[nodiscard]] bool has_corner(const Layout& layout) const {
    return layout.has_c && layout.weight_rows > 0 && !starts_blank(rows_.back()) &&
           (barred_ || rows_.back().entries.size() == stages(layout) + 1);
  }

  /// The index of the first entry of A or b in row i.
  [[nodiscard]] std::size_t offset(const Layout& layout, std::size_t i) const {
    if (!layout.has_c) return 0;
    return i < stage_rows(layout) || barred_ || starts_blank(rows_[i]) || has_corner(layout) ? 1 : 0;
  }

  [[nodiscard]] std::size_t length(const Layout& layout, std::size_t i) const {
    return rows_[i].entries.size() - std::min(offset(layout, i), rows_[i].entries.size());
  }

  /// Zeros at the end of the weights may be left out only where nothing else can be meant.
  [[nodiscard]] bool may_be_short(const Layout& layout, std::size_t i) const {
    if (!layout.has_c || offset(layout, i) == 0 || !roughly_equal(sum_from(rows_[i], 1), 1)) return false;
    return grid_.delimited || length(layout, stage_rows(layout)) == stages(layout) ||
           length(layout, rows_.size() - 1) == stages(layout);
  }

  /// Marked embedded weights may have one more entry, for f at the new solution.
  [[nodiscard]] bool has_final_weight(const Layout& layout, std::size_t i) const {
    return i == stage_rows(layout) + 1 && (barred_ || ruled_) && (layout.has_c || !starts_blank(rows_[i])) &&
           length(layout, i - 1) == stages(layout);
  }

  [[nodiscard]] std::optional<Misfit> misfit(const Layout& layout) const {
    const std::size_t s = stages(layout);
    const std::size_t count = stage_rows(layout);
    const bool any_c = !std::all_of(rows_.begin(), rows_.begin() + count, starts_blank);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const std::size_t n = length(layout, i);
      const std::size_t line = rows_[i].line;
      if (i >= count) {
        if (n == s + 1 && has_final_weight(layout, i)) continue;
        if (n > s || (n < s && !may_be_short(layout, i)))
          return Misfit{line, fmt::format("{} weights, but the {} rows of A above need {}", n, count, s)};
        if (barred_ && !ruled_ && starts_blank(rows_[i]) != starts_blank(rows_.back()))
          return Misfit{line, "the weights are not marked by a rule or an empty first column"};
      } else if (rows_[i].order) {
        return Misfit{line, "a number in parentheses is ambiguous in a row of A; remove the parentheses"};
      } else if (n > (layout.first_row_omitted ? i + 1 : s)) {
        return Misfit{line, fmt::format("{} entries, but A has {} rows", n, s)};
      } else if (layout.has_c && any_c && i > 0 && starts_blank(rows_[i])) {
        return Misfit{line, "c is missing in this row"};
      }
    }
    if (ruled_ && count < rows_.size() && !rows_[count].ruled)
      return Misfit{rows_[count].line, "expected one or two rows of weights below the rule"};
    return std::nullopt;
  }

  struct Agreement {
    std::size_t agreeing =
        0;  ///< Rows that are not all zero, and whose first entry is the sum of the others.
    std::size_t differing = 0;
  };

  [[nodiscard]] Agreement agreement(const Layout& layout) const {
    Agreement result;
    for (std::size_t i = 0; i < stage_rows(layout); ++i) {
      const double rest = sum_from(rows_[i], 1);
      const double first = sum_from(rows_[i], 0) - rest;
      if (!roughly_equal(first, rest)) {
        ++result.differing;
      } else if (first != 0) {
        ++result.agreeing;
      }
    }
    return result;
  }

  [[nodiscard]] std::vector<Layout> fitting(bool first_row_omitted) const {
    std::vector<Layout> layouts;
    for (std::size_t weight_rows = 0; weight_rows <= 2 && weight_rows < rows_.size(); ++weight_rows) {
      if ((weight_rows == 0) != grid_.without_weights || (weight_rows == 0 && first_row_omitted)) continue;
      for (const bool has_c : {false, true}) {
        const Layout layout{has_c, weight_rows, first_row_omitted};
        if ((barred_ && !has_c) || misfit(layout)) continue;
        const bool unmarked = !barred_ && !ruled_ && has_corner(layout);
        if (unmarked && (agreement(layout).differing > 0 || !weights_sum_to_one(layout))) continue;
        if (first_row_omitted && !lacks_first_row(layout)) continue;
        layouts.push_back(layout);
        if (weight_rows == 0 && !grid_.name.empty()) break;
      }
    }
    return layouts;
  }

  /// Whether the rows are those of an explicit method from its second stage on, and can be nothing else.
  [[nodiscard]] bool lacks_first_row(const Layout& layout) const {
    const bool c_is_marked = barred_ || starts_blank(rows_.back());
    return (!layout.has_c || (c_is_marked && agreement(layout).differing == 0)) &&
           weights_sum_to_one(layout) && sum_from(rows_[0], offset(layout, 0)) != 0;
  }

  [[nodiscard]] bool weights_sum_to_one(const Layout& layout) const {
    for (std::size_t i = stage_rows(layout); i < rows_.size(); ++i) {
      const double sum = sum_from(rows_[i], offset(layout, i));
      // Error weights sum to 0.
      if (!roughly_equal(sum, 1) && (i == stage_rows(layout) || std::abs(sum) > 1e-9)) return false;
    }
    return true;
  }

  [[nodiscard]] bool is_explicit(const Layout& layout) const {
    for (std::size_t i = 0; i < stage_rows(layout); ++i) {
      for (std::size_t j = i + offset(layout, i); j < rows_[i].entries.size(); ++j) {
        if (!is_zero(rows_[i].entries[j].value.value_or(Coefficient()))) return false;
      }
    }
    return true;
  }

  /// Keeps the layouts that pass the test, unless none does.
  template <class Test>
  static void prefer(std::vector<Layout>& layouts, Test test) {
    if (std::any_of(layouts.begin(), layouts.end(), test))
      std::erase_if(layouts, [&](const Layout& layout) { return !test(layout); });
  }

  /// Nothing marks the first column as c or as part of A, so only its values can tell.
  void choose_by_row_sums(std::vector<Layout>& layouts, Role role) {
    const bool square = std::all_of(rows_.begin(), rows_.end(), [&](const GridRow& row) {
      return row.entries.size() == rows_.back().entries.size() && !starts_blank(row);
    });
    prefer(layouts, [&](const Layout& layout) {
      if (!layout.has_c) return true;
      const auto [agreeing, differing] = agreement(layout);
      return square           ? differing == 0 && agreeing >= 2
             : differing == 0 ? agreeing >= 1
                              : differing == 1 && agreeing >= 2;
    });
    if (role != Role::unknown)
      prefer(layouts,
             [&](const Layout& layout) { return is_explicit(layout) == (role == Role::explicit_part); });
    if (layouts.size() == 1) return;
    prefer(layouts, [&](const Layout& layout) {
      return !square && layout.has_c && agreement(layout).differing == 0 && agreement(layout).agreeing >= 2;
    });
    if (layouts.size() > 1) {
      throw InputError(line_place(rows_[0].line),
                       "it is ambiguous whether the first column is c or belongs to A; put '|' after c, and "
                       "a rule above the weights");
    }
    result_.assumptions.emplace_back(
        rows_[0].line,
        "the first column is taken as c, since it equals the sums of the rows; '|' "
        "after it would make that certain");
  }

  [[noreturn]] void explain_misfit() const {
    if (rows_.size() == 1 && !grid_.without_weights)
      throw InputError(line_place(rows_[0].line),
                       "one row of numbers is not a tableau; the weights b are missing");
    Layout layout{barred_ || starts_blank(rows_.back()), grid_.without_weights ? 0U : 1U};
    const std::size_t n = rows_.size();
    if (!grid_.without_weights) {
      const bool marked = ruled_ ? rows_[n - 2].ruled : starts_blank(rows_[n - 2]) && !starts_blank(rows_[0]);
      if (n > 2 && marked) layout.weight_rows = 2;
      if (!ruled_ && !starts_blank(rows_.back()) && length(layout, n - 1) >= n - (barred_ ? 1 : 0))
        throw InputError(line_place(rows_.back().line),
                         "the weights b are missing after this row, or a row of A is");
    }
    layout.has_c = layout.has_c || rows_[stage_rows(layout) - 1].entries.size() > stages(layout);
    const Misfit found = misfit(layout).value_or(Misfit{rows_[0].line, "these rows do not form a tableau"});
    if (barred_ || ruled_ || grid_.without_weights || starts_blank(rows_.back()))
      throw InputError(line_place(found.line), found.cause);
    throw InputError(line_place(found.line), found.cause +
                                                 ". It is ambiguous whether a number is missing or the first "
                                                 "column is c; write every weight, and put '|' after c");
  }

  /// The column of each entry of row i. In text aligned with blanks, a gap can stand for a zero: it does if
  /// every entry of the array lies under exactly one of the weights.
  [[nodiscard]] std::optional<std::vector<std::size_t>> aligned_columns(const Layout& layout,
                                                                        std::size_t i) const {
    const std::size_t full =
        length(layout, rows_.size() - 1) == stages(layout) ? rows_.size() - 1 : stage_rows(layout);
    if (full == rows_.size()) return std::nullopt;
    const std::span<const GridEntry> weights = std::span(rows_[full].entries).subspan(offset(layout, full));
    std::vector<std::size_t> columns;
    for (std::size_t j = offset(layout, i); j < rows_[i].entries.size(); ++j) {
      const GridEntry& entry = rows_[i].entries[j];
      const auto overlaps = [&](const GridEntry& other) {
        return entry.begin < other.end && other.begin < entry.end;
      };
      if (std::count_if(weights.begin(), weights.end(), overlaps) != 1) return std::nullopt;
      const auto column =
          static_cast<std::size_t>(std::find_if(weights.begin(), weights.end(), overlaps) - weights.begin());
      if (!columns.empty() && column <= columns.back()) return std::nullopt;
      columns.push_back(column);
    }
    return columns;
  }

  std::vector<Coefficient> read_row(const Layout& layout, std::size_t i, bool aligned) {
    const std::size_t n = length(layout, i);
    const auto columns = aligned ? aligned_columns(layout, i) : std::nullopt;
    std::vector<Coefficient> values(std::max(stages(layout), n));
    bool gaps = false;
    for (std::size_t j = 0; j < n; ++j) {
      const std::optional<Coefficient>& value = rows_[i].entries[j + offset(layout, i)].value;
      const std::size_t column = columns ? (*columns)[j] : j;
      gaps = gaps || !value || column != j;
      if (value) values[column] = *value;
    }
    const bool cut_short = n < (i < stage_rows(layout) ? i : stages(layout));
    if (!grid_.quiet_blanks && (gaps || (cut_short && (aligned || grid_.delimited)))) {
      result_.assumptions.emplace_back(rows_[i].line, "blank entries are read as 0");
    } else if (!grid_.quiet_blanks && cut_short) {
      result_.assumptions.emplace_back(rows_[i].line,
                                       "this row is short, and is filled with zeros at its end");
    }
    return values;
  }

  ButcherArray build(const Layout& layout) {
    const std::size_t s = stages(layout);
    result_.line = rows_[0].line;
    if (s > limits::stages)
      throw InputError(line_place(result_.line),
                       fmt::format("{} stages; the limit is {}", s, limits::stages));
    bool aligned = !grid_.delimited && length(layout, rows_.size() - 1) <= s;
    for (std::size_t i = 0; i < rows_.size(); ++i) aligned = aligned && aligned_columns(layout, i);

    Part& part = result_.part;
    part.tableau.a = Matrix<Coefficient>(s);
    const std::size_t count = stage_rows(layout);
    if (layout.has_c && !std::all_of(rows_.begin(), rows_.begin() + count, starts_blank)) part.c.resize(s);
    for (std::size_t i = 0; i < count; ++i) {
      const std::vector<Coefficient> row = read_row(layout, i, aligned);
      for (std::size_t j = 0; j < s; ++j) part.tableau.a(i + s - count, j) = row[j];
      if (!part.c.empty() && !starts_blank(rows_[i]))
        part.c[i + s - count] = rows_[i].entries[0].value.value_or(Coefficient());
    }
    if (layout.weight_rows > 0) part.tableau.b = read_row(layout, count, aligned);
    if (layout.weight_rows > 1) part.b_embedded = read_row(layout, count + 1, aligned);
    for (std::size_t i = count; i < rows_.size(); ++i) {
      const GridRow& row = rows_[i];
      result_.corners.emplace_back(
          row.line, offset(layout, i) == 1 && !starts_blank(row) ? row.entries[0].value : row.order);
    }
    if (layout.weight_rows == 2 && part.b_embedded.size() == s &&
        labels_put_second_first(rows_[count].order, rows_.back().order)) {
      std::swap(part.tableau.b, part.b_embedded);
      std::swap(result_.corners[0], result_.corners[1]);
    }
    if (layout.first_row_omitted)
      result_.assumptions.emplace_back(
          result_.line, "there is one more weight than rows, so a first row of zeros is added");
    return std::move(result_);
  }

  Grid grid_;
  std::vector<GridRow>& rows_;
  bool barred_ = false;
  bool ruled_ = false;
  ButcherArray result_;
};

}  // namespace

double sum_from(const GridRow& row, std::size_t first) {
  double sum = 0;
  for (std::size_t j = first; j < row.entries.size(); ++j) {
    if (const std::optional<Coefficient>& value = row.entries[j].value) sum += value->to_double();
  }
  return sum;
}

ButcherArray read_butcher_array(Grid grid, Role role) {
  return ArrayReader(std::move(grid)).read(role);
}

}  // namespace tabopt::reading
