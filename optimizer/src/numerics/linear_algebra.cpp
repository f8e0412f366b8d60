#include "numerics/linear_algebra.hpp"

#include <algorithm>

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Eigen/QR>

#include "numerics/cutoff.hpp"
#include "numerics/eigen_views.hpp"

namespace tabopt::optimizer {
namespace {

/// Raises a Gram matrix's diagonal by more than its round-off, so that Cholesky's method cannot fail.
constexpr double gram_inflation = 1e-13;
/// A row is dependent when less than this share of it is new, or less than this in all. That is about the
/// root of round-off, which is what a double root leaves of a gradient.
constexpr double independent_share = 1e-7;
constexpr double independent_length = 1e-10;
/// Too small to change the multipliers of independent rows of a length near 1.
constexpr double multiplier_damping = 1e-11;
/// Pivots below this share of the largest count as 0. Their inverses would magnify the error of the point.
constexpr double rank_threshold = 1e-9;

/// Solves (a a^T + damping I) y = b.
Vector solve_gram(const Rows& a, const Vector& b, double damping) {
  check_cutoff();
  Eigen::MatrixXd gram = transposed(a).transpose().lazyProduct(transposed(a));
  gram.diagonal().array() *= 1 + gram_inflation;
  gram.diagonal().array() += damping;
  return gram.llt().solve(b);
}

}  // namespace

Rows submatrix(const std::vector<double>& matrix, std::size_t width, const Indices& rows,
               const Indices& columns) {
  Rows part{rows.size(), columns.size(), {}};
  part.values.reserve(rows.size() * columns.size());
  for (const std::size_t i : rows) {
    for (const std::size_t j : columns) part.values.push_back(matrix[i * width + j]);
  }
  return part;
}

Indices largest_above(const std::vector<double>& values, double floor, std::size_t count) {
  Indices places;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (values[i] > floor) places.push_back(i);
  }
  std::ranges::stable_sort(places, [&](std::size_t i, std::size_t j) { return values[i] > values[j]; });
  places.resize(std::min(count, places.size()));
  return places;
}

Indices independent_rows(const Rows& a) {
  Eigen::MatrixXd basis = transposed(a);
  Indices kept;
  for (std::size_t i = 0; i < a.count; ++i) {
    auto row = basis.col(static_cast<Eigen::Index>(i));
    const double length = row.norm();
    for (const std::size_t k : kept) {
      const auto unit = basis.col(static_cast<Eigen::Index>(k));
      row -= unit.dot(row) * unit;
    }
    if (row.norm() > independent_share * length + independent_length) {
      row.normalize();
      kept.push_back(i);
    }
  }
  return kept;
}

std::vector<double> damped_solve(const Rows& a, const std::vector<double>& b, double damping) {
  return to_vector(transposed(a).lazyProduct(solve_gram(a, view(b), damping)));
}

std::vector<double> solve_square(const Rows& a, const std::vector<double>& b) {
  return to_vector(Eigen::PartialPivLU<Eigen::MatrixXd>(transposed(a).transpose()).solve(view(b)));
}

std::vector<double> fit_rows(const Rows& a, const std::vector<double>& b) {
  return to_vector(solve_gram(a, transposed(a).transpose().lazyProduct(view(b)), multiplier_damping));
}

std::function<std::vector<double>(const std::vector<double>&)> pseudo_inverse(const Rows& a) {
  check_cutoff();
  Eigen::CompleteOrthogonalDecomposition<Eigen::MatrixXd> factors;
  factors.setThreshold(rank_threshold);
  factors.compute(Eigen::MatrixXd(transposed(a).transpose()));
  return [factors](const std::vector<double>& b) { return to_vector(factors.solve(Vector(view(b)))); };
}

}  // namespace tabopt::optimizer
