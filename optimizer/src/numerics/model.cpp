#include "numerics/model.hpp"

#include <algorithm>
#include <cmath>

namespace tabopt::optimizer {

double Model::violation(const std::vector<double>& values) const {
  double worst = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) return infinity;
    if (i > 0) worst = std::max(worst, i < first_inequality() ? std::abs(values[i]) : -values[i]);
  }
  return worst;
}

void Model::clamp(Point& x) const {
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::clamp(x[j], bounds[j].lower, bounds[j].upper);
}

std::vector<std::size_t> Model::interior(const Point& x) const {
  std::vector<std::size_t> inside;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (side(x, j) == 0) inside.push_back(j);
  }
  return inside;
}

}  // namespace tabopt::optimizer
