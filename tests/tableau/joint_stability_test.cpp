#include <algorithm>
#include <cmath>
#include <complex>

#include <doctest/doctest.h>

#include <tabopt/tableau/joint_stability.hpp>

#include "support/support.hpp"

using namespace tabopt;
using doctest::Approx;

namespace {

/// |R(z, w)| from one step of y' = (z + w) y.
double growth(const Pair<double>& pair, std::complex<double> z, std::complex<double> w) {
  const Matrix<double> slow = with_update_row(pair.explicit_part);
  const Matrix<double> fast = with_update_row(pair.implicit_part);
  std::vector<std::complex<double>> stages;
  for (std::size_t k = 0; k < slow.size(); ++k) {
    std::complex<double> sum = 1;
    for (std::size_t l = 0; l < k; ++l) sum += (z * slow(k, l) + w * fast(k, l)) * stages[l];
    stages.push_back(sum / (1.0 - w * fast(k, k)));
  }
  return std::abs(stages.back());
}

/// The largest growth at x over many y along `direction`.
double peak(const Pair<double>& pair, double x, std::complex<double> direction) {
  double most = growth(pair, {0, x}, 0);
  for (int k = -500; k < 1200; ++k)
    most = std::max(most, growth(pair, {0, x}, direction * std::exp(k / 100.0)));
  return most;
}

}  // namespace

TEST_CASE("the joint limits of IMEX Euler are known in closed form") {
  // R = (1 + z) / (1 - w), which is largest at w = 0.
  const Pair<Coefficient> pair = testing::built_in("imex1").pair();
  CHECK(wave_limit(pair).limit == Approx(std::sqrt(1.01 * 1.01 - 1)).epsilon(1e-11));
  CHECK(diffusion_limit(pair).limit == 0);
}

TEST_CASE("the joint limits are where stepping the test equation loses stability") {
  for (const std::string_view name :
       {"ars443", "bhr553", "bpr353", "ark324l2sa", "ark436l2sa", "ars343", "ssp3-433"}) {
    INFO(name);
    const Pair<Coefficient> written = testing::built_in(name).pair();
    const Pair<double> pair = map_entries(written, to_double);
    const JointLimit wave = wave_limit(written);
    const JointLimit diffusion = diffusion_limit(written);
    for (const double share : {0.3, 0.7, 0.9999}) {
      CHECK(peak(pair, share * wave.limit, {0, 1}) <= wave_growth);
      CHECK(peak(pair, share * wave.limit, {0, -1}) <= wave_growth);
      CHECK(peak(pair, share * diffusion.limit, -1) <= 1 + 1e-9);
    }
    const auto finite = [](double y) { return std::clamp(y, -1e7, 1e7); };
    CHECK(growth(pair, {0, 1.0001 * wave.limit}, {0, finite(wave.worst_y)}) > wave_growth);
    CHECK(growth(pair, {0, 1.0001 * diffusion.limit}, -finite(diffusion.worst_y)) > 1);
  }
}

TEST_CASE("a pair that is not A-stable has joint limits of 0") {
  const Pair<Coefficient> pair = testing::built_in("tvd3").pair();
  CHECK(wave_limit(pair).limit == 0);
  CHECK(diffusion_limit(pair).limit == 0);
}
