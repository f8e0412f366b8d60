#include "polynomial/newton_basis.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {

std::vector<std::complex<double>> leja_points(const std::vector<std::complex<double>>& candidates,
                                              std::size_t count, int multiplicity) {
  std::vector<double> products;  // Of squared distances, relative to the largest.
  products.reserve(candidates.size());
  for (const std::complex<double> w : candidates) products.push_back(std::pow(std::norm(w), multiplicity));
  std::vector<std::complex<double>> points;
  while (points.size() < count) {
    check_cutoff();
    const auto best = std::ranges::max_element(products);
    if (!(*best > 0)) break;
    const double scale = 1 / *best;
    const std::complex<double> point = points.emplace_back(candidates[best - products.begin()]);
    for (std::size_t i = 0; i < candidates.size(); ++i) {
      products[i] *= scale * std::norm(candidates[i] - point);
      if (point.imag() != 0) products[i] *= std::norm(candidates[i] - std::conj(point));
    }
  }
  return points;
}

NewtonBasis::NewtonBasis(const std::vector<std::complex<double>>& sample, int lowest, int degree)
    : lowest_(lowest) {
  const auto count = static_cast<std::size_t>(std::max(0, degree + 1 - lowest));
  for (const std::complex<double> root : leja_points(sample, count, lowest)) {
    terms_.push_back({root.real()});
    if (root.imag() != 0) terms_.push_back({root.real(), root.imag() * root.imag()});
  }
  terms_.resize(count);
  std::vector<Extended> largest(count);
  for (const std::complex<double> w : sample)
    for_each_value(
        w, [&](std::size_t k, Extended x, Extended y) { largest[k] = std::max(largest[k], x * x + y * y); });
  for (std::size_t k = 0; k < count; ++k) terms_[k].scale = static_cast<double>(1 / std::sqrt(largest[k]));
}

}  // namespace tabopt::optimizer
