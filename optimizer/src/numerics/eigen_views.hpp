#pragma once

#include <vector>

#include <Eigen/Core>

#include "numerics/linear_algebra.hpp"

namespace tabopt::optimizer {

using Vector = Eigen::VectorXd;

/// The transpose, which is how Eigen's column-major matrices see the same memory.
inline Eigen::Map<const Eigen::MatrixXd> transposed(const Rows& a) {
  return {a.values.data(), static_cast<Eigen::Index>(a.width), static_cast<Eigen::Index>(a.count)};
}

inline Eigen::Map<const Vector> view(const std::vector<double>& x) {
  return {x.data(), static_cast<Eigen::Index>(x.size())};
}

inline std::vector<double> to_vector(const Vector& x) {
  return {x.data(), x.data() + x.size()};
}

}  // namespace tabopt::optimizer
