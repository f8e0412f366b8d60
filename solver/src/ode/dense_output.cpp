#include <algorithm>
#include <cmath>
#include <numbers>

#include <tabopt/solver/dense_output.hpp>

namespace tabopt {

/// The degree is at least the order. Chebyshev's nodes magnify the errors of the states least.
DenseOutputRule::DenseOutputRule(int order, bool with_slopes) : with_slopes_(with_slopes) {
  const int gaps = std::max(1, with_slopes ? order / 2 : order);
  for (int k = 0; k <= gaps; ++k) nodes_.push_back((1 - std::cos(std::numbers::pi * k / gaps)) / 2);
}

/// Lagrange's basis, and Hermite's in terms of it.
std::vector<double> DenseOutputRule::weights(double share) const {
  const std::size_t count = nodes_.size();
  std::vector<double> all(with_slopes_ ? 2 * count : count);
  for (std::size_t k = 0; k < count; ++k) {
    double lagrange = 1;
    double slope_at_node = 0;
    for (std::size_t l = 0; l < count; ++l) {
      if (l == k) continue;
      lagrange *= (share - nodes_[l]) / (nodes_[k] - nodes_[l]);
      slope_at_node += 1 / (nodes_[k] - nodes_[l]);
    }
    const double offset = share - nodes_[k];
    all[k] = with_slopes_ ? (1 - 2 * slope_at_node * offset) * lagrange * lagrange : lagrange;
    if (with_slopes_) all[count + k] = offset * lagrange * lagrange;
  }
  return all;
}

}  // namespace tabopt
