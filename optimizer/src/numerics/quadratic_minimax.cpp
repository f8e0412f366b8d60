#include "numerics/quadratic_minimax.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include <Eigen/Cholesky>

#include "numerics/cutoff.hpp"

// With u = t - constant - linear . x, the inequality f(x) <= t says that the vector
// ((u + 1) / 2, (u - 1) / 2, first . x, second . x) lies in the cone v_0 >= |(v_1, v_2, v_3)|.

namespace tabopt::optimizer {
namespace {

using Eigen::Index;
using Eigen::Matrix4d;
using Eigen::MatrixXd;
using Eigen::Vector4d;
using Eigen::VectorXd;
/// A column for each cone.
using ConeVectors = Eigen::Matrix<double, 4, Eigen::Dynamic>;

/// The method needs 10 to 30.
constexpr int most_cone_iterations = 60;
/// Below this duality gap the normal equations have no digit left.
constexpr double least_cone_gap = 1e-12;
constexpr double share_of_step_to_boundary = 0.99;

double cone_determinant(const Vector4d& v) {
  return v[0] * v[0] - v.tail<3>().squaredNorm();
}

Vector4d jordan_product(const Vector4d& u, const Vector4d& v) {
  Vector4d product = u[0] * v + v[0] * u;
  product[0] = u.dot(v);
  return product;
}

/// The v whose Jordan product with u is `product`.
Vector4d jordan_quotient(const Vector4d& product, const Vector4d& u) {
  const double head = (u[0] * product[0] - u.tail<3>().dot(product.tail<3>())) / cone_determinant(u);
  Vector4d v = (product - head * u) / u[0];
  v[0] = head;
  return v;
}

/// The hyperbolic rotation that takes w, of determinant 1, to (1, 0, 0, 0).
Matrix4d rotation_to_axis(const Vector4d& w) {
  Matrix4d rotation = Matrix4d::Identity() + Vector4d(w / (1 + w[0])) * w.transpose();
  rotation.col(0) = -w;
  rotation.row(0) = -w.transpose();
  rotation(0, 0) = w[0];
  return rotation;
}

/// The inverse of the symmetric W for which W z = W^-1 s.
Matrix4d inverse_scaling(const Vector4d& s, const Vector4d& z) {
  const double s_size = std::sqrt(cone_determinant(s));
  const double z_size = std::sqrt(cone_determinant(z));
  Vector4d w = s / s_size - z / z_size;
  w[0] = s[0] / s_size + z[0] / z_size;
  return std::sqrt(z_size / s_size) * rotation_to_axis(w / std::sqrt(2 + 2 * s.dot(z) / (s_size * z_size)));
}

/// The reciprocal of the step along `direction` at which the first point leaves its cone; 0 if none does.
/// `to_axis` holds for each point the map of its cone that takes it to (1, 0, 0, 0).
double inverse_step_to_boundary(const std::vector<Matrix4d>& to_axis, const ConeVectors& direction) {
  double largest = 0;
  for (Index j = 0; j < direction.cols(); ++j) {
    const Vector4d d = to_axis[static_cast<std::size_t>(j)] * direction.col(j);
    largest = std::max(largest, d.tail<3>().norm() - d[0]);
  }
  return largest;
}

/// The unknowns are (x, t). The slacks s = s(0) + G (x, t) stay feasible, and so do the multipliers z with
/// G^T z = (0, 1) once a whole step has been taken.
class ConeProgram {
 public:
  explicit ConeProgram(const ConvexQuadratics& f)
      : cones_(f.constant.size()),
        width_(f.linear.cols() + 1),
        g_(MatrixXd::Zero(4 * cones_, width_)),
        unknowns_(VectorXd::Zero(width_)),
        s_(4, cones_),
        z_(ConeVectors::Zero(4, cones_)) {
    const double t = f.constant.maxCoeff() + 1;
    unknowns_[width_ - 1] = t;
    z_.row(0).setConstant(2 / static_cast<double>(cones_));
    for (Index j = 0; j < cones_; ++j) {
      g_.row(4 * j) << -f.linear.row(j) / 2, 0.5;
      g_.row(4 * j + 1) = g_.row(4 * j);
      g_.row(4 * j + 2) << f.first.row(j), 0;
      g_.row(4 * j + 3) << f.second.row(j), 0;
      s_.col(j) << (t - f.constant[j] + 1) / 2, (t - f.constant[j] - 1) / 2, 0, 0;
    }
  }

  [[nodiscard]] VectorXd x() const { return unknowns_.head(width_ - 1); }
  [[nodiscard]] double gap() const { return s_.cwiseProduct(z_).sum(); }
  /// Of the inequalities f_j <= t, up to a common factor.
  [[nodiscard]] VectorXd multipliers() const { return (z_.row(0) + z_.row(1)).cwiseMax(0).transpose(); }

  /// One step of prediction and correction. False, with nothing changed, when rounding prevents it.
  bool advance() {
    std::vector<Matrix4d> scalings(static_cast<std::size_t>(cones_));
    std::vector<Matrix4d> to_axis(scalings.size());
    MatrixXd scaled(4 * cones_, width_);
    ConeVectors lambda(4, cones_);
    for (Index j = 0; j < cones_; ++j) {
      const Matrix4d& scaling = scalings[static_cast<std::size_t>(j)] = inverse_scaling(s_.col(j), z_.col(j));
      scaled.middleRows<4>(4 * j) = scaling.lazyProduct(g_.middleRows<4>(4 * j));
      lambda.col(j) = scaling * s_.col(j);
      const double shrink = 1 / std::sqrt(cone_determinant(lambda.col(j)));
      to_axis[static_cast<std::size_t>(j)] = shrink * rotation_to_axis(shrink * lambda.col(j));
    }
    MatrixXd normal = MatrixXd::Zero(width_, width_);
    normal.selfadjointView<Eigen::Lower>().rankUpdate(scaled.transpose());
    const Eigen::LDLT<MatrixXd> factors(normal);
    const VectorXd dual_residual = g_.transpose() * flat(z_) - VectorXd::Unit(width_, width_ - 1);

    VectorXd step;
    ConeVectors ds(4, cones_);
    ConeVectors dz(4, cones_);
    // The scaled steps of s and z add up to `sum`. Returns the reciprocal of the longest feasible length.
    const auto solve = [&](const ConeVectors& sum) {
      step = factors.solve(dual_residual + scaled.transpose() * flat(sum));
      VectorXd::Map(ds.data(), ds.size()) = scaled * step;
      dz = sum - ds;
      return std::max(inverse_step_to_boundary(to_axis, ds), inverse_step_to_boundary(to_axis, dz));
    };
    const double centring = std::pow(1 - 1 / std::max(1.0, solve(-lambda)), 3);
    const Vector4d centre(centring * gap() / static_cast<double>(cones_), 0, 0, 0);
    ConeVectors sum = -lambda;
    for (Index j = 0; j < cones_; ++j)
      sum.col(j) += jordan_quotient(centre - jordan_product(ds.col(j), dz.col(j)), lambda.col(j));
    const double length = 1 / std::max(1.0, solve(sum) / share_of_step_to_boundary);
    if (!dz.allFinite()) return false;
    unknowns_ += length * step;
    VectorXd::Map(s_.data(), s_.size()) += length * (g_ * step);
    for (Index j = 0; j < cones_; ++j)
      z_.col(j) += length * (scalings[static_cast<std::size_t>(j)] * dz.col(j));
    return true;
  }

 private:
  static Eigen::Map<const VectorXd> flat(const ConeVectors& v) { return {v.data(), v.size()}; }

  Index cones_;
  Index width_;
  MatrixXd g_;
  VectorXd unknowns_;
  ConeVectors s_;
  ConeVectors z_;
};

/// The least value of the combination of the functions with these weights, which Newton's step from any x
/// reaches.
double lagrangian_minimum(const ConvexQuadratics& f, VectorXd weights, const VectorXd& x) {
  weights /= weights.sum();
  const MatrixXd half_hessian = f.first.transpose() * weights.asDiagonal() * f.first +
                                f.second.transpose() * weights.asDiagonal() * f.second;
  const VectorXd gradient = f.linear.transpose() * weights + 2 * half_hessian * x;
  const Eigen::LDLT<MatrixXd> factors(half_hessian);
  if (!(factors.vectorD().array() > 0).all()) return -std::numeric_limits<double>::infinity();
  return weights.dot(f(x)) - gradient.dot(factors.solve(gradient)) / 4;
}

}  // namespace

VectorXd ConvexQuadratics::operator()(const VectorXd& x) const {
  return constant + linear * x + (first * x).cwiseAbs2() + (second * x).cwiseAbs2();
}

Minimax minimise_largest(const ConvexQuadratics& functions, double relative_gap) {
  const double at_zero = functions.constant.maxCoeff();
  Minimax best{VectorXd::Zero(functions.linear.cols()), at_zero, at_zero};
  if (best.x.size() == 0) return best;
  best.lower_bound = -std::numeric_limits<double>::infinity();
  ConeProgram program(functions);
  for (int i = 0; i < most_cone_iterations && program.gap() > least_cone_gap && program.advance(); ++i) {
    check_cutoff();
    const VectorXd x = program.x();
    if (const double value = functions(x).maxCoeff(); value < best.value) {
      best.x = x;
      best.value = value;
    }
    const double enough = relative_gap * std::abs(best.value);
    if (program.gap() > std::max(enough, std::sqrt(least_cone_gap))) continue;
    best.lower_bound = std::max(best.lower_bound, lagrangian_minimum(functions, program.multipliers(), x));
    if (best.value - best.lower_bound <= enough) break;
  }
  return best;
}

}  // namespace tabopt::optimizer
