// References come from a method of another kind than any that is judged: Radau IIA collocation, which keeps
// its order in the stiff limit (Hairer and Wanner, Solving ODEs II, IV.5 and VI.3).

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/solver/ode.hpp>
#include <tabopt/solver/stepper.hpp>
#include <tabopt/tableau/error.hpp>

#include "ode/term.hpp"

namespace tabopt {
namespace ode {
namespace {

constexpr std::size_t stages = 5;
constexpr double tolerance = 1e-14;
constexpr double infinity = std::numeric_limits<double>::infinity();

struct Collocation {
  std::array<double, stages> c{};
  std::array<std::array<double, stages>, stages> a{};
};

/// The nodes are the roots of P_s - P_(s-1) on (0, 1], and a_ij integrates Lagrange's polynomial j up to c_i.
Collocation radau_iia() {
  const auto node_polynomial = [](long double c) {
    long double lower = 1;
    long double upper = 2 * c - 1;
    for (std::size_t k = 1; k < stages; ++k) {
      lower = ((2 * k + 1) * (2 * c - 1) * upper - k * lower) / (k + 1);
      std::swap(lower, upper);
    }
    return upper - lower;
  };
  std::array<long double, stages> c{};
  c.back() = 1;
  constexpr int brackets = 64;
  std::size_t found = 0;
  for (int bracket = 0; found + 1 < stages; ++bracket) {
    long double low = static_cast<long double>(bracket) / brackets;
    long double high = low + 1.0L / brackets;
    if (node_polynomial(low) * node_polynomial(high) > 0) continue;
    for (int bit = 0; bit < std::numeric_limits<long double>::digits; ++bit) {
      const long double middle = (low + high) / 2;
      (node_polynomial(low) * node_polynomial(middle) > 0 ? low : high) = middle;
    }
    c[found++] = high;
  }
  // Gauss's rule of three points is exact for these quartics, and has none of the cancellation of monomials.
  static_assert(stages <= 6);
  const long double offset = std::sqrt(0.15L);
  Collocation method;
  for (std::size_t j = 0; j < stages; ++j) {
    const auto lagrange = [&](long double x) {
      long double product = 1;
      for (std::size_t k = 0; k < stages; ++k) product *= k == j ? 1 : (x - c[k]) / (c[j] - c[k]);
      return product;
    };
    method.c[j] = static_cast<double>(c[j]);
    for (std::size_t i = 0; i < stages; ++i) {
      const long double sides = lagrange(c[i] * (0.5L - offset)) + lagrange(c[i] * (0.5L + offset));
      method.a[i][j] = static_cast<double>(c[i] * (5 * sides + 8 * lagrange(c[i] / 2)) / 18);
    }
  }
  return method;
}

/// Iterates with the Jacobian of the stiff term alone; the short steps of a reference let the other converge.
class RadauStep {
 public:
  explicit RadauStep(const OdeProblem& problem)
      : size_(problem.initial.size()),
        whole_(problem, Parts::both),
        stiff_(problem, Parts::implicit_part),
        jacobian_(size_, stiff_.bandwidth()),
        matrix_(size_ * stages, (stiff_.bandwidth() + 1) * stages - 1),
        z_(size_ * stages),
        correction_(z_),
        stage_(size_),
        slope_(size_) {}

  void prepare(double t, const State& y, double h) {
    h_ = h;
    stiff_.differentiate(t, y, jacobian_);
    matrix_.clear();
    for (std::size_t row = 0; row < matrix_.size(); ++row) {
      const std::size_t i = row / stages;
      for (std::size_t column = jacobian_.first(i) * stages; column < jacobian_.end(i) * stages; ++column) {
        matrix_(row, column) = -h * method_.a[row % stages][column % stages] * jacobian_(i, column / stages);
      }
      matrix_(row, row) += 1;
    }
    matrix_.factorise();
  }

  /// Adds to `change` what a step from y + change adds. False if the iteration does not converge.
  bool advance(double t, const State& y, State& change) {
    constexpr int most_iterations = 30;
    std::fill(z_.begin(), z_.end(), 0.0);
    const double scale = 1 + max_norm(y);
    double previous = infinity;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      for (std::size_t k = 0; k < z_.size(); ++k) correction_[k] = -z_[k];
      for (std::size_t l = 0; l < stages; ++l) {
        for (std::size_t i = 0; i < size_; ++i) stage_[i] = y[i] + (change[i] + z_[i * stages + l]);
        whole_.evaluate(t + method_.c[l] * h_, stage_, slope_);
        for (std::size_t k = 0; k < z_.size(); ++k) {
          correction_[k] += h_ * method_.a[k % stages][l] * slope_[k / stages];
        }
      }
      matrix_.solve(correction_);
      for (std::size_t k = 0; k < z_.size(); ++k) z_[k] += correction_[k];
      const double size = max_norm(correction_);
      if (size <= tolerance * scale && (size <= 0.003 * tolerance * scale || size >= previous / 2)) {
        for (std::size_t i = 0; i < size_; ++i) change[i] += z_[i * stages + stages - 1];
        return true;
      }
      if (std::isinf(size)) break;
      previous = size;
    }
    return false;
  }

 private:
  Collocation method_ = radau_iia();
  std::size_t size_;
  Term whole_;
  Term stiff_;
  BandMatrix jacobian_;
  BandMatrix matrix_;
  double h_ = 0;
  State z_;  ///< The stages less the start, unknown by unknown, which keeps the matrix banded.
  State correction_, stage_, slope_;
};

/// One step of h against two of h / 2, whose change it leaves in `fine`.
double doubling_error(RadauStep& step, double t, const State& y, double h, State& fine) {
  State coarse(y.size());
  fine = coarse;
  step.prepare(t, y, h);
  if (!step.advance(t, y, coarse)) return infinity;
  step.prepare(t, y, h / 2);
  if (!step.advance(t, y, fine) || !step.advance(t + h / 2, y, fine)) return infinity;
  for (std::size_t i = 0; i < y.size(); ++i) coarse[i] -= fine[i];
  return max_norm(coarse) / (tolerance * (1 + max_norm(y)));
}

}  // namespace
}  // namespace ode

State reference_solution(const OdeProblem& problem, const ProgressHandler& progress) {
  ode::check_problem(problem);
  constexpr std::size_t most_attempts = 200'000;
  const double duration = problem.final_time - problem.start_time;
  ode::RadauStep step(problem);
  State y = problem.initial;
  State lost(y.size());  // Kahan's compensation.
  State change;
  double t = problem.start_time;
  double h = duration / 100;
  for (std::size_t attempt = 1; t < problem.final_time; ++attempt) {
    const double next = std::min(t + landing_step(h, problem.final_time - t), problem.final_time);
    if (attempt > most_attempts || next == t) {
      throw InputError(fmt::format("no reference solution could be computed past time {:.6g}", t));
    }
    h = next - t;
    const double error = ode::doubling_error(step, t, y, h, change);
    if (error <= 1) {
      for (std::size_t i = 0; i < y.size(); ++i) {
        const double added = change[i] + lost[i];
        const double sum = y[i] + added;
        lost[i] = added - (sum - y[i]);
        y[i] = sum;
      }
      t = next;
    }
    h *= std::clamp(0.85 * std::pow(error, -0.5 / ode::stages), 0.25, 3.0);
    if (progress && !progress({attempt, t, (t - problem.start_time) / duration}) && t < problem.final_time) {
      throw InputError(fmt::format("the reference solution was stopped at time {:.6g}", t));
    }
  }
  return y;
}

}  // namespace tabopt
