#include <cmath>
#include <complex>
#include <numbers>
#include <random>
#include <vector>

#include <doctest/doctest.h>

#include <tabopt/solver/cyclic.hpp>
#include <tabopt/solver/run.hpp>

namespace tabopt::testing {
namespace {

using Wide = std::complex<long double>;

/// The solution by a discrete Fourier transform in extended precision.
std::vector<double> by_fourier(bool centred, long double mu, const std::vector<double>& r) {
  const std::size_t n = r.size();
  std::vector<Wide> roots(n);
  for (std::size_t k = 0; k < n; ++k) {
    roots[k] = 2 * k == n ? Wide(-1) : std::polar(1.0L, 2 * std::numbers::pi_v<long double> * k / n);
  }
  std::vector<long double> w(n);
  for (std::size_t k = 0; k < n; ++k) {
    const Wide z = roots[k];
    const Wide symbol = centred ? Wide(0, (8 * z.imag() - (z * z).imag()) / 6) : 1.0L - std::conj(z);
    Wide mode = 0;
    for (std::size_t j = 0; j < n; ++j) mode += static_cast<long double>(r[j]) * std::conj(roots[j * k % n]);
    mode /= (1.0L + mu * symbol) * static_cast<long double>(n);
    for (std::size_t j = 0; j < n; ++j) w[j] += (mode * roots[j * k % n]).real();
  }
  return {w.begin(), w.end()};
}

TEST_CASE("cyclic solves are accurate for any size and any mu") {
  std::mt19937 random(2);
  for (const std::size_t n : {1, 2, 3, 4, 5, 8, 31, 64, 150}) {
    std::vector<double> r(n);
    for (double& value : r) value = std::uniform_real_distribution(1.0, 2.0)(random);
    // The centred matrix has a double root at mu = 0.85028.
    for (const double mu : {0.0, 1e-16, 1e-9, 1e-3, 0.3, 0.8502, 0.8503, 1.0, 7.0, 1e3, 1e6, 1e9, 1e12, 1e18,
                            -0.2, -1.0, -30.0}) {
      CAPTURE(n);
      CAPTURE(mu);
      std::vector<double> w(n);
      solve_cyclic_upwind(mu, r, w);
      CHECK(error_norms(w, by_fourier(false, mu, r), 1).l1 < 1e-14 * n);
      w = r;
      solve_cyclic_centred(mu, w, w);
      CHECK(error_norms(w, by_fourier(true, mu, r), 1).l1 < 1e-13 * n);
    }
  }
}

TEST_CASE("cyclic solves keep a plateau exactly, and leave no subnormal tail") {
  for (const auto solve : {solve_cyclic_upwind, solve_cyclic_centred}) {
    for (const double mu : {0.1, 3.0}) {
      std::vector<double> w(20'000, 1.1);
      w[10] = 2;
      solve(mu, w, w);
      CHECK(w[10'000] == 1.1);
      std::vector<double> pulse(20'000);
      pulse[10] = 1;
      solve(mu, pulse, pulse);
      CHECK(pulse[10'000] == 0);
    }
  }
}

}  // namespace
}  // namespace tabopt::testing
