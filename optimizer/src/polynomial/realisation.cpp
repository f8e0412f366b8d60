#include "polynomial/realisation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include <Eigen/Cholesky>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/order_conditions.hpp>

#include "numerics/cutoff.hpp"
#include "numerics/random.hpp"

// On y' = z y each stage is a polynomial g_i(z) with g_i(0) = 1, and any such polynomials of rising degree
// give a tableau with the stability polynomial R. Orthogonal ones stay small on the spectrum, as in the
// Runge-Kutta-Chebyshev methods, so round-off does too. Mixing them then meets the other order conditions.

namespace tabopt::optimizer {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A stage is mixed with itself and so many before it. More would add time, and little freedom that helps.
constexpr std::size_t mixed_stages = 4;
/// The abscissae aim this far inside their range, so that the last corrections leave them in it.
constexpr double abscissa_margin = 1e-7;
/// Beside the order conditions and the abscissae, in the descent that lessens the error.
constexpr double error_weight = 0.03;
/// The order conditions are met when the squares of their residuals add up to this.
constexpr double met_conditions = 1e-26;
/// Conditions that are missed by more are not left to `written_with_order`.
constexpr double largest_order_defect = 1e-9;
constexpr int most_descent_steps = 80;
/// The descent on the error is short, since a long one ends at extreme tableaux.
constexpr int most_error_steps = 25;
/// This many tableaux are tried while none keeps to the wishes.
constexpr std::uint64_t most_trials = 64;
/// Otherwise this many, divided by the square of the stages: with many stages a trial is dear, and a random
/// start only adds amplification.
constexpr std::uint64_t trials_times_squared_stages = 2048;
/// Runge-Kutta-Chebyshev methods amplify round-off about so much for each stage, which does no harm.
constexpr double harmless_amplification_per_stage = 4;

/// Polynomials p_k that are orthonormal on a sample, its mirror image and 0, by Arnoldi's process.
struct OrthonormalPolynomials {
  using Values = std::vector<ExtendedComplex>;  ///< At 0 and then on the sample.

  OrthonormalPolynomials(const std::vector<std::complex<double>>& sample, std::size_t count)
      : hessenberg(count) {
    points.emplace_back(0);
    points.insert(points.end(), sample.begin(), sample.end());
    for (Values next(points.size(), 1); values.size() < count;) {
      const std::size_t k = values.size();
      // Twice is enough (Kahan).
      for (std::size_t i = 0; i < 2 * k; ++i) {
        const Extended share = product(values[i % k], next);
        hessenberg(i % k, k - 1) += share;
        for (std::size_t j = 0; j < points.size(); ++j) next[j] -= share * values[i % k][j];
      }
      const Extended norm = std::sqrt(product(next, next));
      if (k > 0) hessenberg(k, k - 1) = norm;
      for (ExtendedComplex& value : next) value /= norm;
      values.push_back(next);
      for (std::size_t j = 0; j < points.size(); ++j) next[j] *= points[j];
    }
  }

  [[nodiscard]] Extended product(const Values& f, const Values& g) const {
    Extended sum = 0;
    for (std::size_t j = 0; j < points.size(); ++j)
      sum += (points[j].imag() == 0 ? 1 : 2) * (f[j].real() * g[j].real() + f[j].imag() * g[j].imag());
    return sum;
  }

  Values points;
  std::vector<Values> values;
  Matrix<Extended> hessenberg;  ///< w p_k is the sum of hessenberg(i, k) p_i.
};

/// Adds `share` times g_k - 1 to the stage g_i, with 0 < k <= i, and keeps all other stages and R.
template <class Scalar>
void mix_stage(Tableau<Scalar>& tableau, std::size_t i, std::size_t k, Scalar share) {
  for (std::size_t j = 0; j < k; ++j) tableau.a(i, j) += share * tableau.a(k, j);
  const Scalar back = i == k ? share / (1 + share) : share;
  for (std::size_t row = i + 1; row <= tableau.stages(); ++row) {
    Scalar* entries = row < tableau.stages() ? &tableau.a(row, 0) : tableau.b.data();
    const Scalar moved = back * entries[i];
    entries[k] -= moved;
    entries[0] += moved;
  }
}

/// The tableau whose stages are 1 + sigma_i (p_i - p_i(0)), with 0 <= c <= `max_abscissa`.
Tableau<double> with_orthogonal_stages(const DesignedPolynomial& r, double max_abscissa) {
  const auto s = static_cast<std::size_t>(r.degree);
  const OrthonormalPolynomials p(r.sample, s);
  OrthonormalPolynomials::Values slope = {1};  // (R - 1) / z.
  for (const std::complex<double> w : r.sample)
    slope.push_back((r.taylor_part(w) + r.free_part(w) - Extended(1)) /
                    (Extended(r.reach) * ExtendedComplex(w)));
  // First with sigma = 1, and the multiples of z p_k in place of those of z g_k.
  Tableau<Extended> tableau = zero_tableau<Extended>(s);
  for (std::size_t i = 0; i < s; ++i) {
    tableau.b[i] = p.product(p.values[i], slope);
    for (std::size_t k = 0; k < i; ++k) {
      Extended sum = k + 1 == i ? 1 / Extended(r.reach) : 0;
      for (std::size_t j = k + 1; j < i; ++j) sum -= p.hessenberg(j, i - 1) * tableau.a(j, k);
      tableau.a(i, k) = sum / p.hessenberg(i, i - 1);
    }
  }
  std::vector<Extended> c(s + 1);
  for (std::size_t i = 1; i <= s; ++i) {
    Extended* row = i < s ? &tableau.a(i, 0) : tableau.b.data();
    for (std::size_t k = 0; k < i; ++k) c[i] += row[k] * p.values[k].front().real();
    row[0] = c[i] - std::accumulate(row + 1, row + i, Extended(0));
  }
  std::vector<Extended> sigma(s);
  Extended shrink = 1;
  for (std::size_t i = 1; i < s; ++i) {
    const auto largest = std::ranges::max(p.values[i], {}, [](ExtendedComplex v) { return std::norm(v); });
    sigma[i] = std::copysign(1 / std::abs(largest), c[i]);
    shrink = std::max(shrink, sigma[i] * c[i] / std::max(max_abscissa - abscissa_margin, abscissa_margin));
  }
  for (std::size_t i = 1; i < s; ++i) mix_stage(tableau, i, i, sigma[i] / shrink - 1);
  return map_entries(tableau, [](Extended x) { return static_cast<double>(x); });
}

/// (Phi(t) - 1 / gamma(t)) / sigma(t) for the trees up to this order.
template <class Scalar>
std::vector<Scalar> scaled_residuals(const Forest& forest, const Tableau<Scalar>& tableau, int order) {
  ElementaryWeights<Scalar> weights(forest, tableau.a);
  std::vector<Scalar> residuals;
  for (std::size_t t = 0; t < forest.end_of(order); ++t)
    residuals.push_back(weights.residual(tableau.b, t) / Scalar(forest[t].symmetry));
  return residuals;
}

VectorXd as_eigen_vector(const std::vector<double>& x) {
  return VectorXd::Map(x.data(), static_cast<Index>(x.size()));
}

/// The step of Levenberg and Marquardt where unknowns outnumber residuals. It tends to the shortest step that
/// cancels them.
VectorXd shortest_step(const MatrixXd& jacobian, const VectorXd& residuals, double damping) {
  MatrixXd gram = jacobian * jacobian.transpose();
  gram.diagonal().array() += damping;
  return -jacobian.transpose() * gram.ldlt().solve(residuals);
}

/// Moves among the tableaux that share a stability polynomial.
class StageMixer {
 public:
  StageMixer(const DesignedPolynomial& r, const TableauWishes& wishes)
      : r_(r), wishes_(wishes), forest_(Colouring::single, r.order + 1) {
    for (std::size_t i = 1; i < static_cast<std::size_t>(r.degree); ++i) {
      for (std::size_t k = i; k > 0 && k + mixed_stages >= i; --k) pairs_.emplace_back(i, k);
    }
  }

  /// Trial 0 stays as near to the given tableau as the conditions allow. All but each fourth lessen the error
  /// too.
  [[nodiscard]] Tableau<double> trial(Tableau<double> tableau, std::uint64_t number) const {
    if (number > 1) {
      Random random{wishes_.seed, number};
      const double spread = random.uniform();
      VectorXd shares(pairs_.size());
      for (double& share : shares) share = spread * random.uniform(-1, 1);
      tableau = mixed(tableau, shares);
    }
    if (number % 4 != 0) descend(tableau, {.abscissae = 1, .error = error_weight}, most_error_steps);
    descend(tableau, {.abscissae = 1, .error = 0}, most_descent_steps);
    descend(tableau, {.abscissae = 0, .error = 0}, most_descent_steps);
    return tableau;
  }

  /// Less is better.
  struct Rank {
    bool misses_order = true;
    double entries_beyond = 0;
    double abscissae_beyond = 0;
    double cost = 0;

    auto operator<=>(const Rank&) const = default;  // NOLINT(modernize-use-nullptr): a fault of clang-tidy 14
    [[nodiscard]] bool as_wished() const { return !misses_order && entries_beyond + abscissae_beyond == 0; }
  };

  [[nodiscard]] Rank rank(const Tableau<double>& tableau) const {
    const VectorXd all = as_eigen_vector(scaled_residuals(forest_, tableau, r_.order + 1));
    const auto conditions = static_cast<Index>(forest_.end_of(r_.order));
    Rank rank{.misses_order = !(all.head(conditions).norm() < largest_order_defect)};
    if (rank.misses_order) return rank;
    const Matrix<double> rows = with_update_row(tableau);
    for (std::size_t i = 1; i < rows.size(); ++i) {
      for (const double x : rows.row(i))
        rank.entries_beyond = std::max(rank.entries_beyond, std::abs(x) - wishes_.max_entry);
    }
    for (const double beyond : abscissae_beyond(tableau, -largest_order_defect))
      rank.abscissae_beyond += std::abs(beyond);
    rank.cost =
        all.norm() * std::max(1.0, amplification(tableau) / (harmless_amplification_per_stage * r_.degree));
    return rank;
  }

 private:
  struct Weights {
    double abscissae = 0;
    double error = 0;
  };

  [[nodiscard]] Tableau<double> mixed(Tableau<double> tableau, const VectorXd& shares) const {
    for (std::size_t n = 0; n < pairs_.size(); ++n) {
      const auto [i, k] = pairs_[n];
      const double share = shares[static_cast<Index>(n)];
      if (share != 0) mix_stage(tableau, i, k, i == k ? std::expm1(share) : share);
    }
    return tableau;
  }

  [[nodiscard]] std::vector<double> abscissae_beyond(const Tableau<double>& tableau, double margin) const {
    std::vector<double> c = row_sums(tableau.a);
    for (double& x : c)
      x -= std::max(wishes_.min_abscissa + margin, std::min(x, wishes_.max_abscissa - margin));
    c.front() = 0;  // The first stage is the old solution.
    return c;
  }

  [[nodiscard]] VectorXd residuals(const Tableau<double>& tableau, Weights weights) const {
    std::vector<double> all = scaled_residuals(forest_, tableau, r_.order + (weights.error > 0 ? 1 : 0));
    for (std::size_t t = forest_.end_of(r_.order); t < all.size(); ++t) all[t] *= weights.error;
    // A tall tree's weight is a coefficient of R, whose rounding no mixing can mend.
    for (std::size_t t = 0; t < all.size(); ++t) {
      if (forest_[t].density == static_cast<std::uint64_t>(std::lround(std::tgamma(forest_[t].order + 1))))
        all[t] = 0;
    }
    for (const double beyond : abscissae_beyond(tableau, abscissa_margin))
      all.push_back(weights.abscissae * beyond);
    return as_eigen_vector(all);
  }

  void descend(Tableau<double>& tableau, Weights weights, int most_steps) const {
    constexpr double difference = 1e-8;
    constexpr double most_damping = 1e6;
    const auto unknowns = static_cast<Index>(pairs_.size());
    VectorXd current = residuals(tableau, weights);
    double damping = 1;  // As a multiple of the residuals' norm, which keeps the convergence quadratic.
    for (int step = 0; step < most_steps && current.squaredNorm() > met_conditions; ++step) {
      check_cutoff();
      MatrixXd jacobian(current.size(), unknowns);
      for (Index n = 0; n < unknowns; ++n)
        jacobian.col(n) =
            (residuals(mixed(tableau, difference * VectorXd::Unit(unknowns, n)), weights) - current) /
            difference;
      for (;; damping *= 4) {
        if (damping > most_damping) return;
        Tableau<double> next = mixed(tableau, shortest_step(jacobian, current, damping * current.norm()));
        const VectorXd after = residuals(next, weights);
        if (!(after.norm() < current.norm())) continue;
        tableau = std::move(next);
        current = after;
        damping /= 3;
        break;
      }
    }
  }

  /// The internal amplification on the sample alone.
  [[nodiscard]] double amplification(const Tableau<double>& tableau) const {
    double largest = 0;
    for (const std::complex<double> w : r_.sample) {
      std::vector<std::complex<double>> weights(tableau.b.begin(), tableau.b.end());
      for (std::size_t i = weights.size(); i-- > 1;) {
        const std::complex<double> effect = r_.reach * w * weights[i];
        largest = std::max(largest, std::abs(effect));
        for (std::size_t j = 0; j < i; ++j) weights[j] += tableau.a(i, j) * effect;
      }
    }
    return largest;
  }

  const DesignedPolynomial& r_;
  TableauWishes wishes_;
  Forest forest_;
  std::vector<std::pair<std::size_t, std::size_t>> pairs_;  ///< The arguments of `mix_stage`.
};

/// The entries below the diagonal and the weights, where they are not 0.
template <class Scalar>
std::vector<Scalar*> nonzero_entries(Tableau<Scalar>& tableau) {
  std::vector<Scalar*> entries;
  for (std::size_t i = 0; i < tableau.stages(); ++i) {
    for (std::size_t j = 0; j < i; ++j) entries.push_back(&tableau.a(i, j));
    entries.push_back(&tableau.b[i]);
  }
  std::erase_if(entries, [](const Scalar* x) { return *x == 0; });
  return entries;
}

}  // namespace

std::optional<Tableau<double>> realise(const DesignedPolynomial& r, const TableauWishes& wishes) {
  const Tableau<double> start = with_orthogonal_stages(r, wishes.max_abscissa);
  const StageMixer mixer(r, wishes);
  std::optional<Tableau<double>> best;
  StageMixer::Rank best_rank;
  const auto stages = static_cast<std::uint64_t>(r.degree);
  const auto planned =
      std::clamp<std::uint64_t>(trials_times_squared_stages / (stages * stages), 2, most_trials);
  for (std::uint64_t trial = 0; trial < (best_rank.as_wished() ? planned : most_trials); ++trial) {
    Tableau<double> tableau = mixer.trial(start, trial);
    if (const StageMixer::Rank rank = mixer.rank(tableau); rank < best_rank) {
      best = std::move(tableau);
      best_rank = rank;
    }
  }
  return best;
}

Tableau<Coefficient> written_with_order(const Tableau<double>& tableau, int order, int decimals) {
  // Newton's method with exact residuals gains about 7 digits a step from a Jacobian of differences.
  constexpr double difference = 1e-8;
  constexpr double regularisation = 1e-14;
  constexpr int most_newton_steps = 12;
  const Forest forest(Colouring::single, order);
  Tableau<double> probe = tableau;
  const VectorXd centre = as_eigen_vector(scaled_residuals(forest, probe, order));
  const std::vector<double*> probed = nonzero_entries(probe);
  MatrixXd jacobian(centre.size(), probed.size());
  for (std::size_t n = 0; n < probed.size(); ++n) {
    const double entry = std::exchange(*probed[n], *probed[n] + difference);
    jacobian.col(static_cast<Index>(n)) =
        (as_eigen_vector(scaled_residuals(forest, probe, order)) - centre) / difference;
    *probed[n] = entry;
  }
  Tableau<Rational> exact = map_entries(tableau, [](double x) { return Rational(x); });
  const std::vector<Rational*> entries = nonzero_entries(exact);
  for (int step = 0; step < most_newton_steps; ++step) {
    check_cutoff();
    const VectorXd defect =
        as_eigen_vector(map_entries(scaled_residuals(forest, exact, order), nearest_double));
    if (defect.norm() < std::pow(10.0, -decimals)) break;
    const VectorXd change = shortest_step(jacobian, defect, regularisation);
    for (std::size_t n = 0; n < entries.size(); ++n) *entries[n] += Rational(change[static_cast<Index>(n)]);
  }
  const Rational unit = power_of_ten(decimals);
  return map_entries(exact, [&](const Rational& x) {
    const Rational scaled = x * unit + Rational(x.sign(), 2);
    return exact_coefficient(Rational(Integer(numerator(scaled) / denominator(scaled))) / unit);
  });
}

}  // namespace tabopt::optimizer
