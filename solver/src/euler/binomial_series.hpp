#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "euler/elementary.hpp"

namespace tabopt::euler {

/// factor times the binomial series of (1 + z)^exponent from the term in z^First on, over that power of z.
/// The density varies by M^2, so in most rows of most flows a few terms replace a logarithm and an
/// exponential.
template <std::size_t First>
class BinomialSeries {
 public:
  static constexpr std::size_t few_terms = 6;
  static constexpr std::size_t many_terms = 16;

  BinomialSeries(double exponent, double factor) {
    double coefficient = factor;
    for (std::size_t k = 0; k < First + coefficients_.size(); ++k) {
      if (k >= First) coefficients_.at(k - First) = coefficient;
      coefficient *= (exponent - k) / (k + 1);
    }
    few_radius_ = radius(few_terms);
    many_radius_ = radius(many_terms);
  }

  /// The fewest terms that are exact to round-off for |z| up to `largest`; 0 if none are.
  [[nodiscard]] std::size_t terms_for(double largest) const {
    return largest <= few_radius_ ? few_terms : (largest <= many_radius_ ? many_terms : 0);
  }

  template <std::size_t Terms>
  [[nodiscard]] TABOPT_INLINE double sum(double z) const {
    return elementary::polynomial<0, Terms>(coefficients_, z);
  }

 private:
  /// Where the first term left out is round-off. The cap keeps the later ones smaller still.
  [[nodiscard]] double radius(std::size_t terms) const {
    constexpr double cap = 0.2;
    const double left_out = std::abs(coefficients_.at(terms));
    if (left_out == 0) return cap;
    return std::min(cap, std::pow(0x1p-53 * std::abs(coefficients_[0]) / left_out, 1.0 / terms));
  }

  std::array<double, many_terms + 1> coefficients_{};
  double few_radius_ = 0;
  double many_radius_ = 0;
};

/// max |values[i] - centre|.
TABOPT_INLINE double largest_distance(const double* values, double centre, std::size_t count) {
  double largest = 0;
#ifdef _OPENMP
#pragma omp simd reduction(max : largest)
#endif
  for (std::size_t i = 0; i < count; ++i) largest = larger(std::abs(values[i] - centre), largest);
  return largest;
}

}  // namespace tabopt::euler
