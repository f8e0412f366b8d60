#include <algorithm>
#include <optional>

#include <tabopt/tableau/butcher_text.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/limits.hpp>

namespace tabopt {
namespace {

/// The fraction with a small denominator that an irrational sum such as sqrt(2) + (1 - sqrt(2)) comes to.
std::optional<Rational> simple_fraction(const Rational& x) {
  const Rational resolution = power_of_ten(50 - irrational_digits);
  const Integer multiple = 720720;
  const Rational scaled = abs(x) * multiple + Rational(1) / 2;
  const Rational nearest = Rational(Integer(numerator(scaled)) / Integer(denominator(scaled))) / multiple;
  if (abs(abs(x) - nearest) > resolution) return std::nullopt;
  return x < 0 ? -nearest : nearest;
}

Coefficient row_sum(std::span<const Coefficient> row) {
  CoefficientValue sum;
  std::string terms;
  std::size_t longest = 0;
  for (const Coefficient& x : row) {
    if (is_zero(x)) continue;
    sum.number += x.value().number;
    sum.rational = sum.rational && x.is_rational();
    terms += (terms.empty() || x.text().starts_with('-') ? "" : "+") + x.text();
    longest = std::max(longest, x.text().size());
  }
  const bool decimals = terms.find_first_of(".eE") != std::string::npos;
  const std::optional<Rational> value = sum.rational ? sum.number : simple_fraction(sum.number);
  Coefficient exact = !value     ? Coefficient(terms, sum)
                      : decimals ? exact_coefficient(*value)
                                 : Coefficient(value->str(), {*value});
  if (exact.text().size() <= std::min(longest + 24, limits::digits)) return exact;
  const int digits = static_cast<int>(std::clamp<std::size_t>(longest + 4, 40, 1010));
  const std::string text = decimal_text(sum.number, digits);
  return {text, sum};
}

std::string shown(const Coefficient& x, int digits, bool derived) {
  std::string text = x.text();
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
  if (digits <= 0) return text;
  const bool decimal = text.find_first_of("/(*^") == std::string::npos;
  const std::size_t longest = digits + (decimal ? 3 : derived ? 12 : 32);
  if (text.size() <= longest) return text;
  const std::string rounded = decimal_text(x.value().number, digits);
  if (rounded.size() >= text.size()) return text;
  return rounded == decimal_text(x.value().number, irrational_digits) ? rounded : rounded + "...";
}

using Row = std::vector<std::string>;

/// Pads the cells of each column to one width, with signs hanging to the left of the digits.
void align(std::vector<Row>& rows, std::size_t columns) {
  for (std::size_t j = 0; j < columns; ++j) {
    const bool signs =
        std::any_of(rows.begin(), rows.end(), [&](const Row& row) { return row[j].starts_with('-'); });
    std::size_t width = 0;
    for (Row& row : rows) {
      if (signs && !row[j].starts_with('-')) row[j].insert(0, " ");
      width = std::max(width, row[j].size());
    }
    for (Row& row : rows) row[j].resize(width, ' ');
  }
}

}  // namespace

std::vector<Coefficient> abscissae(const Part& part) {
  if (!part.c.empty()) return part.c;
  std::vector<Coefficient> c;
  c.reserve(part.tableau.stages());
  for (std::size_t i = 0; i < part.tableau.stages(); ++i) c.push_back(row_sum(part.tableau.a.row(i)));
  return c;
}

std::string butcher_layout(const Part& part, const LayoutOptions& options) {
  const Matrix<Coefficient>& a = part.tableau.a;
  const std::size_t s = a.size();
  std::vector<Row> rows;
  const auto add_row = [&](std::string first, std::span<const Coefficient> entries) {
    rows.push_back({std::move(first)});
    for (const Coefficient& x : entries) rows.back().push_back(shown(x, options.digits, false));
    rows.back().resize(s + 1);
  };
  const std::vector<Coefficient> c = abscissae(part);
  const std::size_t past_diagonal = is_lower_triangular(a, true) ? 0 : is_lower_triangular(a) ? 1 : s;
  for (std::size_t i = 0; i < s; ++i)
    add_row(shown(c[i], options.digits, part.c.empty()), a.row(i).first(std::min(i + past_diagonal, s)));
  add_row("", part.tableau.b);
  if (!part.b_embedded.empty()) add_row("", part.b_embedded);
  align(rows, s + 1);

  std::string text;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::string line = rows[i][0] + " |";
    for (std::size_t j = 1; j <= s; ++j) line += (j == 1 ? " " : "  ") + rows[i][j];
    if (i == s) {
      std::string rule(line.size(), '-');
      rule[rows[i][0].size() + 1] = '+';
      text += options.indent + rule + "\n";
    }
    text += options.indent + line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace tabopt
