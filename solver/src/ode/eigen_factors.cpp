#include <algorithm>
#include <limits>
#include <optional>

#include <Eigen/LU>
#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

#include "ode/factors.hpp"

namespace tabopt::ode {
namespace {

using EigenSparse = Eigen::SparseMatrix<double>;

/// Zeros in the pattern's places, and in their mirror images.
EigenSparse symmetric_zeros(const Pattern& pattern, std::span<const int> places) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(2 * pattern.entries());
  const auto place = [&](int i) { return places.empty() ? i : places[i]; };
  const auto n = static_cast<int>(pattern.size());
  for (int i = 0; i < n; ++i) {
    for (const int j : pattern.row(i)) {
      entries.emplace_back(place(i), place(j), 0);
      entries.emplace_back(place(j), place(i), 0);
    }
  }
  EigenSparse matrix(n, n);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

class DenseFactors final : public Factors {
 public:
  void factorise(const Jacobian& jacobian, double gamma) override {
    const auto n = static_cast<Eigen::Index>(jacobian.elimination->pattern.size());
    matrix_.setZero(n, n);
    for_each_shifted_entry(jacobian, gamma,
                           [&](Eigen::Index i, Eigen::Index j, double x) { matrix_(i, j) = x; });
    lu_.emplace(matrix_);
  }

  void solve(std::span<double> x) override {
    Eigen::Map<Eigen::VectorXd> unknowns(x.data(), matrix_.rows());
    right_side_ = unknowns;
    if (lu_) unknowns = lu_->solve(right_side_);
  }

 private:
  Eigen::MatrixXd matrix_;
  std::optional<Eigen::PartialPivLU<Eigen::Ref<Eigen::MatrixXd>>> lu_;  ///< In the place of `matrix_`.
  Eigen::VectorXd right_side_;
};

/// Cholesky's factors where the matrix is symmetric and positive definite, and otherwise LU factors. Both
/// take the unknowns in the order that was found once for the pattern.
class SparseFactors final : public Factors {
 public:
  explicit SparseFactors(const Elimination& elimination)
      : places_(elimination.places),
        matrix_(symmetric_zeros(elimination.pattern, places_)),
        ordered_(matrix_.rows()) {}

  void factorise(const Jacobian& jacobian, double gamma) override {
    for_each_shifted_entry(jacobian, gamma,
                           [&](Eigen::Index i, Eigen::Index j, double x) { matrix_.coeffRef(i, j) = x; });
    is_definite_ = is_symmetric(jacobian.relative_error) && factorise_definite();
    if (is_definite_) return;
    if (!lu_) {
      // A pivot off the diagonal spoils the order, so it is taken only where it is this much larger.
      constexpr double pivot_advantage = 100;
      lu_ = std::make_unique<Lu>();
      lu_->isSymmetric(true);
      lu_->setPivotThreshold(1 / pivot_advantage);
      lu_->analyzePattern(matrix_);
    }
    lu_->factorize(matrix_);
  }

  void solve(std::span<double> x) override {
    if (!is_definite_ && lu_->info() != Eigen::Success) {
      std::ranges::fill(x, std::numeric_limits<double>::quiet_NaN());
      return;
    }
    for (std::size_t i = 0; i < x.size(); ++i) ordered_[places_[i]] = x[i];
    if (is_definite_) {
      solution_ = cholesky_->solve(ordered_);
    } else {
      solution_ = lu_->solve(ordered_);
    }
    for (std::size_t i = 0; i < x.size(); ++i) x[i] = solution_[places_[i]];
  }

 private:
  using Cholesky = Eigen::SimplicialLDLT<EigenSparse, Eigen::Upper, Eigen::NaturalOrdering<int>>;
  using Lu = Eigen::SparseLU<EigenSparse, Eigen::NaturalOrdering<int>>;

  [[nodiscard]] bool is_symmetric(double relative_error) const {
    const EigenSparse mirrored = matrix_.transpose();
    const double allowed = relative_error + 2 * std::numeric_limits<double>::epsilon();
    return ((matrix_.coeffs() - mirrored.coeffs()).abs() <= allowed * matrix_.coeffs().abs()).all();
  }

  bool factorise_definite() {
    if (!cholesky_) {
      cholesky_ = std::make_unique<Cholesky>();
      cholesky_->analyzePattern(matrix_);
    }
    cholesky_->factorize(matrix_);
    return cholesky_->info() == Eigen::Success && (cholesky_->vectorD().array() > 0).all();
  }

  std::span<const int> places_;
  EigenSparse matrix_;
  std::unique_ptr<Cholesky> cholesky_;
  std::unique_ptr<Lu> lu_;
  bool is_definite_ = false;
  Eigen::VectorXd ordered_, solution_;
};

}  // namespace

std::unique_ptr<Factors> make_dense_factors() {
  return std::make_unique<DenseFactors>();
}

std::unique_ptr<Factors> make_sparse_factors(const Elimination& elimination) {
  return std::make_unique<SparseFactors>(elimination);
}

std::vector<int> low_fill_order(const Pattern& pattern) {
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> order;
  Eigen::AMDOrdering<int>()(symmetric_zeros(pattern, {}), order);
  std::vector<int> places(pattern.size());
  for (int k = 0; k < order.size(); ++k) places[order.indices()[k]] = k;
  return places;
}

}  // namespace tabopt::ode
