#include <algorithm>
#include <cmath>
#include <complex>

#include <tabopt/verify/properties.hpp>

// An error in stage j reaches the update times theta_j(z) = z (b . (I - z A)^-1)_j. A polynomial is largest
// on the edge of a region, so the edge R(z) = exp(i phi) is followed from 0 until it meets the real axis
// again.

namespace tabopt {
namespace {

using Complex = std::complex<double>;

/// Just outside the region, so that the edge is smooth where |R| touches 1 from inside.
constexpr double level = 1 + 1e-6;
constexpr double longest_turn = 0.02;  ///< Of phi in one step.
constexpr double shortest_turn = 1e-10;
constexpr int most_steps = 40000;

struct Sample {
  Complex r;
  Complex slope;             ///< dR / dz.
  double amplification = 0;  ///< The largest |theta_j|.
};

Sample sample_at(const Tableau<double>& tableau, Complex z) {
  const std::size_t s = tableau.stages();
  std::vector<Complex> weights(tableau.b.begin(), tableau.b.end());  // Becomes b . (I - z A)^-1.
  std::vector<Complex> stages(s, 1.0);
  for (std::size_t i = s; i-- > 0;) {
    const Complex theta = z * weights[i];
    for (std::size_t j = 0; j < i; ++j) weights[j] += tableau.a(i, j) * theta;
  }
  Sample sample{1.0, 0.0};
  for (std::size_t i = 0; i < s; ++i) {
    Complex sum;
    bool computed = false;  // A stage that is a copy of the solution has no error.
    for (std::size_t j = 0; j < i; ++j) {
      sum += tableau.a(i, j) * stages[j];
      computed = computed || tableau.a(i, j) != 0;
    }
    stages[i] += z * sum;
    sample.r += z * weights[i];
    sample.slope += weights[i] * stages[i];
    if (computed) sample.amplification = std::max(sample.amplification, std::sqrt(std::norm(z * weights[i])));
  }
  return sample;
}

/// Moves z to where R = target by Newton's method, unless the first step leaves much to correct.
std::optional<Sample> follow(const Tableau<double>& tableau, Complex& z, Sample sample, Complex target) {
  const Complex step = (target - sample.r) / sample.slope;
  Complex moved = z + step;
  for (int iteration = 0; iteration < 6 && std::abs(moved - z - step) <= std::abs(step) / 10; ++iteration) {
    sample = sample_at(tableau, moved);
    if (std::abs(sample.r - target) <= (level - 1) / 10) {
      z = moved;
      return sample;
    }
    moved += (target - sample.r) / sample.slope;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> internal_amplification(const Tableau<Coefficient>& tableau) {
  if (!is_lower_triangular(tableau.a, true)) return std::nullopt;
  const Tableau<double> doubles = map_entries(tableau, to_double);
  Complex z;
  Sample sample = sample_at(doubles, z);
  if (!(sample.slope.real() > 0)) return std::nullopt;
  double largest = 0;
  double phi = 0;
  double turn = longest_turn;
  for (int step = 0; step < most_steps && turn >= shortest_turn; ++step) {
    const std::optional<Sample> next = follow(doubles, z, sample, std::polar(level, phi + turn));
    if (!next) {
      turn /= 2;
      continue;
    }
    sample = *next;
    largest = std::max(largest, sample.amplification);
    if (z.imag() <= 0) return largest;
    phi += turn;
    turn = std::min(1.5 * turn, longest_turn);
  }
  return std::nullopt;
}

}  // namespace tabopt
