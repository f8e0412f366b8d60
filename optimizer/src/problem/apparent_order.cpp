#include "problem/apparent_order.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/order_conditions.hpp>
#include <tabopt/verify/render.hpp>

#include "design/specification.hpp"

namespace tabopt::optimizer {
namespace {

/// The largest residual among the conditions of one order: absolute, and relative to the target.
std::pair<double, double> largest_residual(const Scheme& scheme, int order, bool embedded) {
  const auto tableau_of = [&](const std::optional<Part>& part, const std::optional<Part>& otherwise) {
    const Part& own = part ? *part : otherwise.value();
    Tableau<double> tableau = map_entries(own.tableau, to_double);
    if (embedded && !own.b_embedded.empty()) tableau.b = map_entries(own.b_embedded, to_double);
    return tableau;
  };
  const Tableau<double> first = tableau_of(scheme.explicit_part, scheme.implicit_part);
  const Tableau<double> second = tableau_of(scheme.implicit_part, scheme.explicit_part);
  const Forest forest(scheme.is_pair() ? Colouring::full : Colouring::single, order);
  ElementaryWeights weights(forest, first.a, second.a);
  std::pair<double, double> largest;
  for (std::size_t tree = forest.begin_of(order); tree < forest.end_of(order); ++tree) {
    const double size =
        std::max(std::abs(weights.residual(first.b, tree)), std::abs(weights.residual(second.b, tree)));
    largest = {std::max(largest.first, size), std::max(largest.second, size * forest[tree].density)};
  }
  return largest;
}

/// 0 unless the text is a plain decimal.
int digits_of_decimal(std::string_view text) {
  if (text.find_first_not_of("0123456789+-.eE") != std::string_view::npos) return 0;
  text = text.substr(0, text.find_first_of("eE"));
  text.remove_prefix(std::min(text.size(), text.find_first_of("123456789")));
  text = text.substr(0, text.find_last_of("123456789") + 1);
  return static_cast<int>(text.size() - std::ranges::count(text, '.'));
}

}  // namespace

int apparent_order(const Scheme& scheme, bool embedded) {
  int order = 0;
  while (order < highest_polished_order(scheme) &&
         largest_residual(scheme, order + 1, embedded).second <= 0.01)
    ++order;
  return order;
}

double rounding_unit(const Scheme& scheme) {
  const Layout layout = layout_of(scheme);
  const std::vector<Coefficient> entries = flatten(scheme, layout);
  int digits = 0;
  double largest = 0;
  for (const Coefficient& x : std::span(entries).first(layout.theta(0))) {
    digits = std::max(digits, digits_of_decimal(x.text()));
    largest = std::max(largest, std::abs(x.to_double()));
  }
  return digits < 5 || digits > 17 ? 0 : std::pow(10.0, std::ceil(std::log10(largest)) - digits);
}

double equality_tolerance(const Scheme& scheme, int order) {
  double residual = 0;
  for (int p = 1; p <= order; ++p) residual = std::max(residual, largest_residual(scheme, p, false).first);
  return std::clamp(std::max(20 * residual, 3 * rounding_unit(scheme)), 1e-13, 2e-3);
}

}  // namespace tabopt::optimizer
