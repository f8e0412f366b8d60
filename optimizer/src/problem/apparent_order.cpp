#include "problem/apparent_order.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/order_conditions.hpp>
#include <tabopt/verify/render.hpp>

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

}  // namespace

int apparent_order(const Scheme& scheme, bool embedded) {
  int order = 0;
  while (order < highest_polished_order(scheme) &&
         largest_residual(scheme, order + 1, embedded).second <= 0.01)
    ++order;
  return order;
}

double equality_tolerance(const Scheme& scheme, int order) {
  double residual = 0;
  for (int p = 1; p <= order; ++p) residual = std::max(residual, largest_residual(scheme, p, false).first);
  return std::clamp(20 * residual, 1e-13, 2e-3);
}

}  // namespace tabopt::optimizer
