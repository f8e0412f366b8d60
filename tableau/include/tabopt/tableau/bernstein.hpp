#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

// Polynomials on [0, 1] in the basis binomial(n, i) t^i (1 - t)^(n - i). Their values lie between their least
// and largest coefficient, and the first and last coefficients are the values at 0 and 1 (Farouki, Comput.
// Aided Geom. Design 29, 2012).

namespace tabopt {

/// From the coefficients of 1, t, t^2 and so on, of which there must be at least one.
template <class Scalar>
std::vector<Scalar> bernstein_coefficients(std::vector<Scalar> p) {
  const int n = static_cast<int>(p.size()) - 1;
  Scalar binomial(1);
  for (int k = 1; k <= n; ++k) {
    binomial = binomial * Scalar(n - k + 1) / Scalar(k);
    p[k] = p[k] / binomial;
  }
  for (int pass = 1; pass <= n; ++pass) {
    for (int k = n; k >= pass; --k) p[k] += p[k - 1];
  }
  return p;
}

/// The coefficients on the left and on the right half of the interval, by de Casteljau's algorithm.
template <class Scalar>
std::pair<std::vector<Scalar>, std::vector<Scalar>> bernstein_halves(std::vector<Scalar> right) {
  std::vector<Scalar> left;
  for (std::size_t count = right.size(); count > 0; --count) {
    left.push_back(right.front());
    for (std::size_t i = 0; i + 1 < count; ++i) right[i] = (right[i] + right[i + 1]) / Scalar(2);
  }
  return {std::move(left), std::move(right)};
}

/// Whether halving the interval at most `depth` times proves that the polynomial is nowhere below `floor`.
template <class Scalar>
bool bernstein_stays_above(const std::vector<Scalar>& p, const Scalar& floor, int depth) {
  const auto above = [&](const Scalar& x) { return x >= floor; };
  if (std::all_of(p.begin(), p.end(), above)) return true;
  if (depth == 0 || !above(p.front()) || !above(p.back())) return false;
  const auto [left, right] = bernstein_halves(p);
  return bernstein_stays_above(left, floor, depth - 1) && bernstein_stays_above(right, floor, depth - 1);
}

}  // namespace tabopt
