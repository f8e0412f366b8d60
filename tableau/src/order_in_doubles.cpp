#include <algorithm>
#include <cmath>

#include <tabopt/tableau/detail/order_in_doubles.hpp>
#include <tabopt/tableau/order_conditions.hpp>

namespace tabopt::analysis {

int order_in_doubles(const Tableau<double>& tableau, double slack, int highest,
                     const std::vector<double>& other) {
  static const Forest forest(Colouring::single, highest_order_in_doubles);
  highest = std::min(highest, highest_order_in_doubles);
  ElementaryWeights<double> phi(forest, tableau.a);
  for (std::size_t t = 0; t < forest.end_of(highest); ++t) {
    const double difference = other.empty()
                                  ? phi.residual(tableau.b, t)
                                  : phi.elementary_weight(tableau.b, t) - phi.elementary_weight(other, t);
    if (!(std::abs(difference) * static_cast<double>(forest[t].density) <= slack)) return forest[t].order - 1;
  }
  return highest;
}

}  // namespace tabopt::analysis
