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

#include "ode/coupled_step.hpp"

namespace tabopt {
namespace ode {
namespace {

constexpr std::size_t radau_stages = 5;
constexpr double tolerance = 1e-14;
constexpr double infinity = std::numeric_limits<double>::infinity();

/// The nodes are the roots of P_s - P_(s-1) on (0, 1], and a_ij integrates Lagrange's polynomial j up to c_i.
Tableau<double> radau_iia() {
  const auto node_polynomial = [](long double c) {
    long double lower = 1;
    long double upper = 2 * c - 1;
    for (std::size_t k = 1; k < radau_stages; ++k) {
      lower = ((2 * k + 1) * (2 * c - 1) * upper - k * lower) / (k + 1);
      std::swap(lower, upper);
    }
    return upper - lower;
  };
  std::array<long double, radau_stages> c{};
  c.back() = 1;
  constexpr int brackets = 64;
  std::size_t found = 0;
  for (int bracket = 0; found + 1 < radau_stages; ++bracket) {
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
  static_assert(radau_stages <= 6);
  const long double offset = std::sqrt(0.15L);
  Tableau<double> method = zero_tableau<double>(radau_stages);
  for (std::size_t j = 0; j < radau_stages; ++j) {
    const auto lagrange = [&](long double x) {
      long double product = 1;
      for (std::size_t k = 0; k < radau_stages; ++k) product *= k == j ? 1 : (x - c[k]) / (c[j] - c[k]);
      return product;
    };

    for (std::size_t i = 0; i < radau_stages; ++i) {
      const long double sides = lagrange(c[i] * (0.5L - offset)) + lagrange(c[i] * (0.5L + offset));
      method.a(i, j) = static_cast<double>(c[i] * (5 * sides + 8 * lagrange(c[i] / 2)) / 18);
    }
    method.b[j] = method.a(radau_stages - 1, j);
  }
  return method;
}

/// One step of h against two of h / 2, whose change it leaves in `fine`.
double doubling_error(CoupledStep& step, double t, const State& y, double h, State& fine) {
  State coarse(y.size());
  fine = coarse;
  try {
    step.prepare(t, y, h);
    step.advance(t, y, coarse);
    step.prepare(t, y, h / 2);
    step.advance(t, y, fine);
    step.advance(t + h / 2, y, fine);
  } catch (const StepFailure&) {
    return infinity;
  }
  for (std::size_t i = 0; i < y.size(); ++i) coarse[i] -= fine[i];
  return max_norm(coarse) / (tolerance * (1 + max_norm(y)));
}

}  // namespace
}  // namespace ode

State reference_solution(const OdeProblem& problem, const ProgressHandler& progress) {
  const ode::OdeSystem system(problem);
  constexpr std::size_t most_attempts = 200'000;
  const double duration = problem.final_time - problem.start_time;
  ode::CoupledStep step(system, ode::radau_iia(), ode::Parts::implicit_part);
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
    h *= std::clamp(0.85 * std::pow(error, -0.5 / ode::radau_stages), 0.25, 3.0);
    if (progress && !progress({attempt, t, (t - problem.start_time) / duration}) && t < problem.final_time) {
      throw InputError(fmt::format("the reference solution was stopped at time {:.6g}", t));
    }
  }
  return y;
}

}  // namespace tabopt
