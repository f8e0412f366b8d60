#include "numerics/penalised_step.hpp"

#include <algorithm>
#include <cmath>

#include <Eigen/Cholesky>
#include <Eigen/QR>

#include "numerics/cutoff.hpp"
#include "numerics/eigen_views.hpp"

namespace tabopt::optimizer {

using Eigen::Index;
using Eigen::MatrixXd;

class PenalisedStep::Factors {
 public:
  Factors(const Rows& hessian, const std::vector<double>& gradient, const Rows& equalities,
          const Rows& inequalities, double weight)
      : n_(static_cast<Index>(hessian.count)),
        m_(static_cast<Index>(equalities.count)),
        weight_(weight),
        inequalities_(inequalities),
        normals_(inequalities.count) {
    MatrixXd metric = transposed(hessian);
    metric.diagonal().array() += round_off * metric.diagonal().maxCoeff();
    root_.compute(metric);
    // The heavy rows come first, which keeps the reflections accurate.
    MatrixXd stacked(m_ + n_, n_);
    stacked.topRows(m_) = weight * transposed(equalities).transpose();
    stacked.bottomRows(n_) = root_.matrixU();
    qr_.compute(stacked);
    set_gradient(gradient);
  }

  void set_gradient(const std::vector<double>& gradient) {
    scaled_gradient_ = view(gradient);
    root_.matrixL().solveInPlace(scaled_gradient_);
  }

  std::vector<double> solve(const std::vector<double>& c, const std::vector<double>& g,
                            std::vector<double>& multipliers) {
    Vector side(m_ + n_);
    side << -weight_ * view(c), -scaled_gradient_;
    side.applyOnTheLeft(qr_.householderQ().transpose());
    unconstrained_step_ = side.head(n_);

    Indices active;
    for (std::size_t i = 0; i < g.size(); ++i) {
      if (multipliers[i] > 0) active.push_back(i);
    }
    std::vector<bool> tried(g.size());
    Vector step;
    for (std::size_t round = 0;; ++round) {
      if (round % rounds_between_checks == 0) check_cutoff();
      solve_on_active_set(active, g, multipliers);
      step = unconstrained_step_;
      for (const std::size_t i : active) step += multipliers[i] * normal(i);
      triangle().solveInPlace(step);
      const Vector values = view(g) + transposed(inequalities_).transpose() * step;
      std::size_t worst = g.size();
      double lowest = -round_off;
      for (std::size_t i = 0; i < g.size(); ++i) {
        if (multipliers[i] == 0 && !tried[i] && values[static_cast<Index>(i)] < lowest) {
          worst = i;
          lowest = values[static_cast<Index>(i)];
        }
      }
      if (worst == g.size()) break;
      // A row may leave and return, but not for ever.
      tried[worst] = round > static_cast<std::size_t>(2 * n_);
      active.push_back(worst);
    }
    return to_vector(step);
  }

 private:
  static constexpr double round_off = 1e-14;
  static constexpr std::size_t rounds_between_checks = 8;

  [[nodiscard]] Eigen::TriangularView<const Eigen::Block<const MatrixXd>, Eigen::Upper> triangle() const {
    const Eigen::Block<const MatrixXd> top = qr_.matrixQR().block(0, 0, n_, n_);
    return top.triangularView<Eigen::Upper>();
  }

  /// An inequality's gradient, in the coordinates in which the rest of the problem is a plain sum of squares.
  const Vector& normal(std::size_t i) {
    if (normals_[i].size() == 0) {
      normals_[i] = transposed(inequalities_).col(static_cast<Index>(i));
      qr_.matrixQR().block(0, 0, n_, n_).transpose().triangularView<Eigen::Lower>().solveInPlace(normals_[i]);
    }
    return normals_[i];
  }

  /// Moves the multipliers to their best values on the active rows, dropping those that reach 0 on the way.
  void solve_on_active_set(Indices& active, const std::vector<double>& g, std::vector<double>& multipliers) {
    while (!active.empty()) {
      const auto count = static_cast<Index>(active.size());
      MatrixXd gram = MatrixXd::Zero(count, count);
      Vector best(count);
      for (Index k = 0; k < count; ++k) {
        const Vector& own = normal(active[k]);
        for (Index l = 0; l <= k; ++l) gram(k, l) = own.dot(normal(active[l]));
        gram(k, k) = gram(k, k) * (1 + 10 * round_off) + 1 / (weight_ * weight_);
        best[k] = -g[active[k]] - own.dot(unconstrained_step_);
      }
      Eigen::LLT<MatrixXd>(gram).solveInPlace(best);
      double share = 1;
      Index blocking = count;
      for (Index k = 0; k < count; ++k) {
        if (best[k] > 0) continue;
        const double now = multipliers[active[k]];
        const double reach = now > 0 && std::isfinite(best[k]) ? now / (now - best[k]) : 0;
        if (reach <= share) {
          share = reach;
          blocking = k;
        }
      }
      for (Index k = 0; k < count && share > 0; ++k)
        multipliers[active[k]] += share * (best[k] - multipliers[active[k]]);
      if (blocking == count) return;
      multipliers[active[blocking]] = 0;
      active.erase(active.begin() + blocking);
    }
  }

  Index n_;
  Index m_;
  double weight_;
  const Rows& inequalities_;
  Eigen::LLT<MatrixXd> root_;
  Eigen::HouseholderQR<MatrixXd> qr_;
  Vector scaled_gradient_;
  Vector unconstrained_step_;  ///< The step if no inequality bound.
  std::vector<Vector> normals_;
};

PenalisedStep::PenalisedStep(const Rows& hessian, const std::vector<double>& gradient, const Rows& equalities,
                             const Rows& inequalities, double weight)
    : factors_(std::make_unique<Factors>(hessian, gradient, equalities, inequalities, weight)) {}

PenalisedStep::~PenalisedStep() = default;

void PenalisedStep::set_gradient(const std::vector<double>& gradient) {
  factors_->set_gradient(gradient);
}

std::vector<double> PenalisedStep::solve(const std::vector<double>& c, const std::vector<double>& g,
                                         std::vector<double>& multipliers) {
  return factors_->solve(c, g, multipliers);
}

Rows gram_of_columns(const Rows& a) {
  const auto n = static_cast<Index>(a.width);
  Rows gram{a.width, a.width, std::vector<double>(a.width * a.width)};
  Eigen::Map<MatrixXd>(gram.values.data(), n, n).noalias() = transposed(a) * transposed(a).transpose();
  return gram;
}

std::vector<double> times(const Rows& a, const std::vector<double>& x) {
  return to_vector(transposed(a).transpose() * view(x));
}

std::vector<double> transposed_times(const Rows& a, const std::vector<double>& y) {
  return to_vector(transposed(a) * view(y));
}

}  // namespace tabopt::optimizer
