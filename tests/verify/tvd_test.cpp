#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

#include <doctest/doctest.h>

#include "analyses.hpp"
#include "schemes.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;

namespace {

TvdReport tvd_of(const Scheme& scheme, const VerifyOptions& options = {}) {
  const Report report = verify(scheme, options);
  return present(present(report.pair).tvd);
}

Scheme with_blend(Scheme scheme, const std::vector<const char*>& theta, const char* lambda) {
  scheme.theta = map_entries(theta, [](const char* text) { return Coefficient(text); });
  scheme.lambda = Coefficient(lambda);
  return scheme;
}

bool names(const std::vector<NamedValue>& list, const std::string& name) {
  return std::any_of(list.begin(), list.end(), [&](const NamedValue& x) { return x.name == name; });
}

/// The growth of the total variation, with each Fourier mode stepped on its own.
double growth_by_fourier(const Scheme& scheme, const Counterexample& example) {
  const auto form = parachute_form(scheme, [](const Coefficient& x) { return x.to_double(); });
  const std::size_t n = example.cells;
  const auto wave = [&](double phase) { return std::polar(1.0, 2 * std::numbers::pi * phase / n); };
  std::vector<double> w(n);
  for (std::size_t mode = 0; mode < n; ++mode) {
    std::complex<double> amplitude;
    for (std::size_t j = 0; j < example.ones; ++j) amplitude += wave(-1.0 * mode * j) / (1.0 * n);
    const std::complex<double> f = 1.0 - wave(-1.0 * mode);
    std::vector<std::complex<double>> stages;
    for (std::size_t k = 0; k < form.rows(); ++k) {
      std::complex<double> sum = amplitude;
      for (std::size_t l = 0; l < k; ++l) {
        sum -= (example.lambda * form.explicit_a(k, l) + example.mu * form.implicit_a(k, l)) * f * stages[l];
      }
      stages.push_back(sum / (1.0 + example.mu * form.implicit_a(k, k) * f));
    }
    for (std::size_t j = 0; j < n; ++j) w[j] += (stages.back() * wave(1.0 * mode * j)).real();
  }
  double variation = 0;
  for (std::size_t j = 0; j < n; ++j) variation += std::abs(w[j] - w[(j + 1) % n]);
  return variation - 2;
}

}  // namespace

TEST_CASE("TVD3 holds exactly, up to 32/37 and no further") {
  Scheme scheme = built_in("tvd3");
  const TvdReport tvd = tvd_of(scheme);
  CHECK(tvd.verdict == Verdict::exact);
  CHECK(tvd.margin == 0);
  CHECK(tvd.lambda_max == Approx(32.0 / 37).epsilon(1e-15));
  CHECK(names(tvd.binding, "D_4"));
  CHECK(verify(scheme).objective.value_or(0) == Approx(3.385698).epsilon(1e-7));

  scheme.lambda = Coefficient("32/37+1e-300");
  CHECK(tvd_of(scheme).verdict == Verdict::within_tolerance);
  CHECK(tvd_of(scheme, {{0, 0, 0, 0}}).verdict == Verdict::narrow_miss);
  scheme.lambda.reset();
  CHECK(tvd_of(scheme).lambda == Approx(32.0 / 37));
}

TEST_CASE("TVD3(4) as printed misses narrowly") {
  const TvdReport tvd = tvd_of(built_in("tvd3-4"));
  CHECK(tvd.verdict == Verdict::narrow_miss);
  REQUIRE(tvd.violated.size() == 2);
  CHECK(tvd.violated[0].name == "D_52");
  CHECK(tvd.margin / -5.945e-9 == Approx(1).epsilon(1e-4));
  CHECK(tvd.violated[1].name == "D_3");
  CHECK(tvd.violated[1].value / -5.309e-9 == Approx(1).epsilon(1e-4));
  CHECK(present(tvd.worth).solves == 4);
  CHECK(present(tvd.worth).bound == 0.75);
  CHECK(tvd_of(built_in("tvd3-4"), {Tolerances::scaled_to(1e-8)}).certified());
}

TEST_CASE("irrational blends are judged on their boundary") {
  const TvdReport tvd = tvd_of(with_blend(built_in("ars222"), {"1", "1", "sqrt(2)-1"}, "1"), {{0, 0, 0, 0}});
  CHECK(tvd.verdict == Verdict::within_tolerance);
  CHECK(tvd.lambda_max == Approx(std::sqrt(2)));
  CHECK_FALSE(tvd_of(with_blend(built_in("ars222"), {"1", "1", "sqrt(2)-1+1e-9"}, "1")).certified());
  CHECK(tvd_of(with_blend(built_in("ars233"), {"1", "1", "0", "1/4"}, "1/2")).certified());
}

TEST_CASE("theta must lie between 0 and 1") {
  // Every weight gives IMEX Euler here, so that only the range of theta is at stake.
  const TvdReport tvd = tvd_of(with_blend(built_in("imex1"), {"1", "1.5"}, "1"));
  CHECK(tvd.verdict == Verdict::fails);
  CHECK(tvd.violated.at(0).name == "1 - theta_2");
  CHECK(tvd_of(with_blend(built_in("imex1"), {"1", "-0.5"}, "1")).violated.at(0).name == "theta_2");
}

TEST_CASE("an implicit term of w^n that cannot be eliminated is named") {
  const Scheme scheme = scheme_of(R"("explicit": {"A": [[0], [1]], "b": [1, 0]},
                                     "implicit": {"A": [[0], [0.5, 0.5]], "b": [0.5, 0.5]}, "lambda": 0.1)");
  const TvdReport tvd = tvd_of(scheme);
  CHECK(contains(tvd.obstacle, "independent of epsilon"));
  CHECK(tvd.lambda_max == 0);
  CHECK(present(tvd.counterexample).mu > 1);
  CHECK_FALSE(check_claims(scheme).ok());
}

TEST_CASE("a fully implicit pair has no certificate") {
  const Scheme scheme = scheme_of(R"("explicit": {"A": [[0], [1]], "b": [1, 0]},
                                     "implicit": {"A": [[1, 1], [0, 1]], "b": [0, 1]}, "lambda": 0.1)");
  CHECK(contains(to_string(verify(scheme).claims.results.at(0)), "diagonally implicit"));
}

TEST_CASE("counterexamples are real, and certified blends have none") {
  std::mt19937 random(11);
  int certified = 0;
  int refuted = 0;
  for (int trial = 0; trial < 80; ++trial) {
    Scheme scheme = built_in(trial % 2 == 0 ? "tvd3" : "tvd3-4");
    for (std::size_t k = 2; k < scheme.theta.size(); ++k) {
      scheme.theta[k] = exact_coefficient(Rational(random() % 101) / (trial % 4 < 2 ? 100 : 600));
    }
    scheme.lambda = exact_coefficient(Rational(1 + random() % 12) / 10);
    const bool holds = check_claims(scheme).ok();
    const std::optional<Counterexample> found = analysis::find_counterexample(scheme, {});
    certified += holds ? 1 : 0;
    if (!found) continue;
    ++refuted;
    CHECK_FALSE(holds);
    CHECK(growth_by_fourier(scheme, *found) == Approx(found->growth).epsilon(1e-8));
  }
  CHECK(certified >= 10);
  CHECK(refuted >= 10);
}
