#include <algorithm>
#include <cmath>

#include "analyses.hpp"

// One step of the linear problem is a cyclic convolution, and the differences of any data are a positive
// combination of those of square waves. So on a given grid the step raises the total variation of some data
// only if it raises that of a square wave, and one impulse response shows them all.

namespace tabopt::analysis {
namespace {

/// Solves w_j + d (w_j - w_(j-1)) = r_j in place. The last value is a mean of r with geometric weights.
template <class Scalar>
void solve_upwind(const Scalar& d, std::vector<Scalar>& w) {
  const Scalar decay = d / (1 + d);
  Scalar sum{};
  Scalar weights{};
  for (const Scalar& r : w) {
    sum = sum * decay + r;
    weights = weights * decay + 1;
  }
  Scalar previous = sum / weights;
  for (Scalar& r : w) previous = r = r / (1 + d) + decay * previous;
}

template <class Scalar>
std::vector<Scalar> impulse_response(const StageForm<Scalar>& form, const Counterexample& trial) {
  const std::size_t n = trial.cells;
  std::vector<std::vector<Scalar>> differences;
  std::vector<Scalar> w;
  for (std::size_t k = 0; k < form.rows(); ++k) {
    w.assign(n, Scalar(0));
    w[0] = 1;
    for (std::size_t l = 0; l < k; ++l) {
      const Scalar factor = form.explicit_a(k, l) * trial.lambda + form.implicit_a(k, l) * trial.mu;
      for (std::size_t j = 0; j < n; ++j) w[j] -= factor * differences[l][j];
    }
    solve_upwind(Scalar(form.implicit_a(k, k) * trial.mu), w);
    differences.push_back(w);
    for (std::size_t j = 0; j < n; ++j) differences[k][j] -= w[(j + n - 1) % n];
  }
  return w;
}

/// The total variation of the square wave of this width after the step, minus the 2 that it had before.
template <class Scalar>
Scalar growth_of(const std::vector<Scalar>& response, std::size_t ones) {
  using std::abs;
  Scalar growth = -2;
  for (std::size_t j = 0; j < response.size(); ++j)
    growth += abs(response[j] - response[(j + ones) % response.size()]);
  return growth;
}

/// 0, and from 1e-3 to 1e6 in round numbers.
std::vector<double> stiff_courant_numbers() {
  std::vector<double> all = {0};
  for (int exponent = 0; exponent < 9; ++exponent) {
    for (const double mantissa : {1.0, 1.5, 2.0, 3.0, 5.0, 7.0})
      all.push_back(mantissa * std::pow(10.0, exponent) / 1000);
  }
  all.push_back(1e6);
  return all;
}

/// The trial on this grid whose growth stands out most from the rounding errors of doubles.
std::optional<Counterexample> best_trial(const StageForm<double>& form, double lambda, std::size_t cells) {
  std::optional<Counterexample> best;
  for (const double mu : stiff_courant_numbers()) {
    Counterexample trial{lambda, mu, cells};
    const std::vector<double> response = impulse_response(form, trial);
    for (trial.ones = 1; trial.ones <= cells / 2; ++trial.ones) {
      trial.growth = growth_of(response, trial.ones) - 1e-14 * (1 + mu) * form.rows();
      if (std::isfinite(trial.growth) && trial.growth > (best ? 1.01 * best->growth : 0)) best = trial;
    }
  }
  return best;
}

}  // namespace

std::optional<Counterexample> find_counterexample(const Scheme& scheme, const VerifyOptions& options) {
  const WorkingPrecision precision(options.digits);
  const StageForm<Real> precise = parachute_form(scheme, to_real);
  const auto round = [](const Real& x) { return reported(x); };
  const StageForm<double> quick{map_entries(precise.explicit_a, round),
                                map_entries(precise.implicit_a, round)};
  // A given lambda claims every smaller one. Without one, a small lambda makes the stronger statement.
  const double given = scheme.lambda ? scheme.lambda->to_double() : 0;
  for (const double lambda :
       scheme.lambda ? std::array{given, given / 2, given / 10} : std::array{0.1, 0.5, 1.0}) {
    for (const std::size_t cells : {8, 32, 128}) {
      std::optional<Counterexample> found = best_trial(quick, lambda, cells);
      if (!found) continue;
      found->growth = reported(growth_of(impulse_response(precise, *found), found->ones));
      if (found->growth > std::max(options.tolerances.tvd, 1e-15)) return found;
    }
  }
  return std::nullopt;
}

}  // namespace tabopt::analysis
