#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <stdexcept>

#include <tabopt/solver/cyclic.hpp>

#include "kernel.hpp"

// A circulant band matrix is a product of two-term factors, one for each root of its symbol. Each is inverted
// by a sweep in the direction in which its recurrence decays. The sweeps carry the difference between output
// and input, which is exactly zero on a plateau, so that round-off cannot push a plateau out of its bounds.

namespace tabopt {
namespace {

using Index = std::ptrdiff_t;

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// A decaying difference is cut to zero here. It would otherwise end at the least subnormal number, stay
/// there, and slow every operation on it.
constexpr double negligible = 1e-200;
constexpr Index cells_between_cuts = 64;

/// A periodic sequence in the order of a sweep: `stride` is 1, or -1 with the pointers at the last cell.
struct Sweep {
  const double* in;
  double* out;
  Index size;
  Index stride;

  [[nodiscard]] Sweep in_place() const { return {out, out, size, stride}; }

  [[nodiscard]] Sweep reversed() const {
    return {in + stride * (size - 1), out + stride * (size - 1), size, -stride};
  }
};

/// Cells after which rho^k is below round-off.
double memory_of(double rho) {
  return std::ceil(std::log(epsilon / 16) / std::log(std::abs(rho)));
}

/// y - x in the last cell, from y_last = sum_k rho^k x_{last-k} / sum_k rho^k over one period.
TABOPT_INLINE double last_difference(const Sweep& sweep, double rho) {
  constexpr Index lanes = 8;
  const Index reach = static_cast<Index>(std::min(memory_of(rho) + 1, static_cast<double>(sweep.size)));
  const double* last = sweep.in + sweep.stride * (sweep.size - 1);
  const double leap = rho * rho * rho * rho * (rho * rho * rho * rho);
  std::array<double, lanes> sum{};
  std::array<double, lanes> weight{};
  const Index whole = reach - reach % lanes;
  for (Index k = whole; k < reach; ++k) {
    sum.data()[k - whole] = last[-sweep.stride * k] - *last;
    weight.data()[k - whole] = 1;
  }
  for (Index k = whole - lanes; k >= 0; k -= lanes) {
#pragma GCC unroll 8
    for (Index lane = 0; lane < lanes; ++lane) {
      sum.data()[lane] = leap * sum.data()[lane] + (last[-sweep.stride * (k + lane)] - *last);
      weight.data()[lane] = leap * weight.data()[lane] + 1;
    }
  }
  double total = 0;
  double total_weight = 0;
  for (Index lane = lanes - 1; lane >= 0; --lane) {
    total = rho * total + sum.data()[lane];
    total_weight = rho * total_weight + weight.data()[lane];
  }
  return total_weight != 0 ? total / total_weight : 0;
}

/// y_j = rho y_{j-1} + (1 - rho) x_j with |rho| < 1. Four cells are reached from one carried value, so the
/// serial chain is one multiply-add in four cells.
TABOPT_KERNEL void two_term_sweep(Sweep sweep, double rho) {
  const Index s = sweep.stride;
  const double rho2 = rho * rho;
  const double rho3 = rho2 * rho;
  const double rho4 = rho2 * rho2;
  // The carried value is (y - x) / rho.
  double carry = last_difference(sweep, rho) / rho;
  double before = sweep.in[s * (sweep.size - 1)];
  const double* x = sweep.in;
  double* y = sweep.out;
  Index j = 0;
  while (j + 4 <= sweep.size) {
    for (const Index end = std::min(j + cells_between_cuts, sweep.size); j + 4 <= end; j += 4) {
      const double x0 = x[s * j];
      const double x1 = x[s * (j + 1)];
      const double x2 = x[s * (j + 2)];
      const double x3 = x[s * (j + 3)];
      const double t0 = before - x0;
      const double t1 = rho * t0 + (x0 - x1);
      const double t2 = rho * t1 + (x1 - x2);
      const double t3 = rho * t2 + (x2 - x3);
      y[s * j] = x0 + rho * (rho * carry + t0);
      y[s * (j + 1)] = x1 + rho * (rho2 * carry + t1);
      y[s * (j + 2)] = x2 + rho * (rho3 * carry + t2);
      carry = rho4 * carry + t3;
      y[s * (j + 3)] = x3 + rho * carry;
      before = x3;
    }
    carry = std::abs(carry) < negligible ? 0 : carry;
  }
  for (; j < sweep.size; ++j) {
    carry = rho * carry + (before - x[s * j]);
    before = x[s * j];
    y[s * j] = before + rho * carry;
  }
}

/// y_j = sum y_{j-1} - product y_{j-2} + (1 - sum + product) x_j, for a pair of roots of modulus below 1/4.
TABOPT_KERNEL void three_term_sweep(Sweep sweep, double sum, double product) {
  constexpr Index warm_up = 32;
  const auto wrapped = [&](Index j) {
    return sweep.in[sweep.stride * ((j % sweep.size + sweep.size) % sweep.size)];
  };
  double x1 = wrapped(-warm_up - 1);
  double x2 = wrapped(-warm_up - 2);
  double difference1 = 0;
  double difference2 = 0;
  const auto advance = [&](double x0) {
    const double source = sum * (x1 - x0) - product * (x2 - x0) - product * difference2;
    difference2 = difference1;
    difference1 = sum * difference1 + source;
    x2 = x1;
    x1 = x0;
    return x0 + difference1;
  };
  for (Index j = -warm_up; j < 0; ++j) {
    advance(wrapped(j));
  }
  for (Index j = 0; j < sweep.size;) {
    for (const Index end = std::min(j + cells_between_cuts, sweep.size); j < end; ++j) {
      sweep.out[sweep.stride * j] = advance(sweep.in[sweep.stride * j]);
    }
    if (std::abs(difference1) + std::abs(difference2) < negligible) {
      difference1 = difference2 = 0;
    }
  }
}

/// The root of z^4 - 8 z^3 - (12 / mu) z^2 + 8 z - 1 that Newton's method reaches from `z`, beyond all roots.
double outermost_root(double mu, double z) {
  const double q = 12 / mu;
  for (;;) {
    const double next = z - ((((z - 8) * z - q) * z + 8) * z - 1) / (((4 * z - 24) * z - 2 * q) * z + 8);
    if (!(std::abs(next) < std::abs(z))) {
      return z;
    }
    z = next;
  }
}

/// The amplitude of (-1)^j in an even number of values.
double sawtooth(std::span<const double> values) {
  double sum = 0;
  for (std::size_t j = 0; j < values.size(); j += 2) {
    sum += values[j] - values[j + 1];
  }
  return sum / static_cast<double>(values.size());
}

double inside_unit_circle(double rho) {
  return std::clamp(rho, epsilon - 1, 1 - epsilon);
}

/// Copies r to w and says so when the matrix is the identity to round-off.
bool solved_trivially(double mu, std::span<const double> r, std::span<double> w) {
  if (r.size() != w.size()) {
    throw std::invalid_argument("a cyclic solve needs a right-hand side and a solution of one size");
  }
  if (!r.empty() && std::abs(mu) >= epsilon / 16) {
    return false;
  }
  if (r.data() != w.data()) {
    std::copy(r.begin(), r.end(), w.begin());
  }
  return true;
}

}  // namespace

void solve_cyclic_upwind(double mu, std::span<const double> r, std::span<double> w) {
  if (solved_trivially(mu, r, w)) {
    return;
  }
  const Sweep sweep{r.data(), w.data(), std::ssize(r), 1};
  if (mu > -0.5) {
    two_term_sweep(sweep, inside_unit_circle(mu / (1 + mu)));
    return;
  }
  // A negative diagonal entry can lead here. Read backwards, the system is the same recurrence for w_{j-1}.
  const double rho = inside_unit_circle((1 + mu) / mu);
  if (rho != 0) {
    two_term_sweep(sweep.reversed(), rho);
  } else {
    solved_trivially(0, r, w);
  }
  std::rotate(w.begin(), w.begin() + 1, w.end());
}

void solve_cyclic_centred(double mu, std::span<const double> r, std::span<double> w) {
  if (solved_trivially(mu, r, w)) {
    return;
  }
  const Sweep forward{r.data(), w.data(), std::ssize(r), 1};
  const Sweep downstream = mu > 0 ? forward : forward.reversed();
  const Sweep upstream = downstream.in_place().reversed();

  // Two real roots lie outside the unit circle; Vieta's formulas give the pair inside.
  const double spread = std::sqrt(12 / std::abs(mu));
  const double positive = outermost_root(std::abs(mu), 9 + spread);
  const double negative = outermost_root(std::abs(mu), -2 - spread);
  const double product = -1 / (positive * negative);
  const double sum = (8 + product * (positive + negative)) * product;

  // As mu grows, `negative` tends to -1 and its sweep magnifies round-off in the sawtooth. The exact solve
  // leaves that mode as it is, so it is put back afterwards.
  const double alternating = inside_unit_circle(1 / negative);
  const bool restore = r.size() % 2 == 0 && memory_of(alternating) > static_cast<double>(r.size()) * 8;
  const double wanted = restore ? sawtooth(r) : 0;

  if (const double discriminant = sum * sum / 4 - product; discriminant >= 0) {
    const double larger = sum / 2 + std::sqrt(discriminant);
    two_term_sweep(downstream, inside_unit_circle(larger));
    two_term_sweep(downstream.in_place(), product / larger);
  } else {
    three_term_sweep(downstream, sum, product);
  }
  two_term_sweep(upstream, 1 / positive);
  two_term_sweep(upstream, alternating);

  if (restore) {
    const double error = sawtooth(w) - wanted;
    for (std::size_t j = 0; j < w.size(); j += 2) {
      w[j] -= error;
      w[j + 1] += error;
    }
  }
}

}  // namespace tabopt
