#include <cmath>
#include <complex>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/stability_polynomials.hpp>

#include "support/support.hpp"

using namespace tabopt;
using doctest::Approx;

namespace {

/// The rows of A, then b.
Tableau<Coefficient> tableau_of(const std::vector<std::vector<const char*>>& rows) {
  Tableau<Coefficient> tableau = zero_tableau<Coefficient>(rows.size() - 1);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].size(); ++j) {
      (i < tableau.stages() ? tableau.a(i, j) : tableau.b[j]) = Coefficient(rows[i][j]);
    }
  }
  return tableau;
}

Tableau<Coefficient> rounded(const Tableau<Coefficient>& tableau, int digits) {
  return map_entries(tableau,
                     [&](const Coefficient& x) { return Coefficient(decimal_text(to_rational(x), digits)); });
}

/// R(z) from one step of y' = z y, by Gauss-Jordan elimination.
std::complex<double> amplification(const Tableau<double>& tableau, std::complex<double> z) {
  const std::size_t s = tableau.stages();
  std::vector rows(s, std::vector<std::complex<double>>(s + 1, 1.0));
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < s; ++j) rows[i][j] = (i == j ? 1.0 : 0.0) - z * tableau.a(i, j);
  }
  for (std::size_t p = 0; p < s; ++p) {
    for (std::size_t i = 0; i < s; ++i) {
      const std::complex<double> factor = i == p ? 0.0 : rows[i][p] / rows[p][p];
      for (std::size_t j = 0; j <= s; ++j) rows[i][j] -= factor * rows[p][j];
    }
  }
  std::complex<double> r = 1;
  for (std::size_t i = 0; i < s; ++i) r += z * tableau.b[i] * rows[i][s] / rows[i][i];
  return r;
}

}  // namespace

TEST_CASE("first_negative tells touching from crossing") {
  CHECK_FALSE(first_negative({4, 0, -4, 0, 1}));                                    // (x^2 - 2)^2
  CHECK(nearest_double(first_negative({5, -11, 7, -1}).value_or(0)) == Approx(5));  // (x - 1)^2 (5 - x)
  CHECK(nearest_double(first_negative({1, -9, 27, -27}).value_or(0)) == Approx(1.0 / 3));
  CHECK(first_negative({0, -1, 1}) == Rational(0));
  const Integer big = pow(Integer(10), 60);
  CHECK(nearest_double(first_negative({9 * big - 1, -6 * big, big}).value_or(0)) == Approx(3));
  CHECK_FALSE(first_negative({9 * big + 1, -6 * big, big}));
}

TEST_CASE("Routh's criterion and common factors") {
  CHECK(is_hurwitz({6, 11, 6, 1}));
  CHECK_FALSE(is_hurwitz({1, 1, 1, 1}));  // Roots at i and -i.
  CHECK_FALSE(is_hurwitz({8, 2, 1, 1}));
  const Polynomial reduced = without_common_factors({-2, 1, 1}, {-3, 2, 1});
  REQUIRE(reduced.size() == 2);
  CHECK(reduced[0] == 2 * reduced[1]);
}

TEST_CASE("fully implicit methods have their textbook stability") {
  const auto gauss = tableau_of({{"1/4", "1/4-sqrt(3)/6"}, {"1/4+sqrt(3)/6", "1/4"}, {"1/2", "1/2"}});
  for (const LinearStability& result : {linear_stability(gauss, 0), linear_stability(rounded(gauss, 16))}) {
    CHECK(result.a_stable);
    CHECK_FALSE(result.l_stable);
    CHECK(result.r_infinity == Approx(1));
  }
  CHECK(linear_stability(tableau_of({{"5/12", "-1/12"}, {"3/4", "1/4"}, {"3/4", "1/4"}}), 0).l_stable);
  const auto lobatto =
      tableau_of({{}, {"5/24", "1/3", "-1/24"}, {"1/6", "2/3", "1/6"}, {"1/6", "2/3", "1/6"}});
  CHECK(linear_stability(lobatto, 0).a_stable);
  CHECK(linear_stability(lobatto, 0).r_infinity == 1);
}

TEST_CASE("the theta method is A-stable from 1/2 on, and not a hair before") {
  CHECK(linear_stability(tableau_of({{"1/2"}, {"1"}}), 0).a_stable);
  const auto below = tableau_of({{"1/2-1e-25"}, {"1"}});
  CHECK_FALSE(linear_stability(below, 1e-30).a_stable);
  CHECK(linear_stability(below).a_stable);
  CHECK(excess_on_imaginary_axis(stability_polynomials(below)) / 4e-25 == Approx(1).epsilon(1e-3));
}

TEST_CASE("a pole in the left half-plane counts unless it cancels") {
  const LinearStability mirrored = linear_stability(tableau_of({{"-1"}, {"-1"}}));
  CHECK(mirrored.bounded_on_imaginary_axis);
  CHECK(mirrored.spoilt_by_pole);
  CHECK_FALSE(mirrored.a_stable);
  CHECK(linear_stability(tableau_of({{"-1"}, {"0", "1"}, {"0", "1"}})).l_stable);
  CHECK(linear_stability(tableau_of({{"-1"}, {"0", "-1"}, {"1", "-1", "1"}, {"1", "-1", "1"}})).l_stable);
}

TEST_CASE("growth at infinity that rounding causes is put down to rounding") {
  const auto trapezoidal = tableau_of({{}, {"1/2", "1/2"}, {"0.5000000000000001", "0.4999999999999999"}});
  CHECK(linear_stability(trapezoidal).a_stable);
  CHECK(linear_stability(trapezoidal).dropped_leading_terms);
  CHECK(std::isinf(linear_stability(trapezoidal, 1e-30).r_infinity));
}

TEST_CASE("a diagonal entry that is 0 but for rounding gives no pole") {
  CHECK(linear_stability(tableau_of({{"-1e-16"}, {"1/2", "1/2"}, {"1/2", "1/2"}})).a_stable);
  CHECK(std::isinf(linear_stability(tableau_of({{"1e-16"}, {"1"}})).r_infinity));
}

TEST_CASE("the catalogue's implicit parts") {
  const auto of = [](const char* name) { return testing::built_in(name).pair().implicit_part; };
  CHECK(linear_stability(of("tvd3")).r_infinity == Approx(3));
  CHECK(linear_stability(of("tvd3-4")).r_infinity == Approx(2.5645).epsilon(1e-4));
  CHECK_FALSE(linear_stability(of("tvd3-4")).a_stable);
  CHECK(linear_stability(of("ars233")).a_stable);
  CHECK(linear_stability(of("ars233")).r_infinity == Approx(1 - std::sqrt(3)));
  CHECK(linear_stability(of("ars443"), 0).l_stable);
  CHECK(linear_stability(rounded(of("ars222"), 40), 1e-30).l_stable);
}

TEST_CASE("stability intervals of explicit methods") {
  const auto rk4 = stability_polynomials(
      rounded(tableau_of({{}, {"1/2"}, {"0", "1/2"}, {"0", "0", "1"}, {"1/6", "1/3", "1/3", "1/6"}}), 16));
  CHECK(real_stability_interval(rk4, 1e-10) == Approx(2.785293563405282).epsilon(1e-9));
  CHECK(imaginary_stability_interval(rk4, 1e-10) == Approx(std::sqrt(8)).epsilon(1e-9));
  const auto heun = stability_polynomials(tableau_of({{}, {"1"}, {"1/2", "1/2"}}));
  CHECK(real_stability_interval(heun, 0) == 2);
  CHECK(imaginary_stability_interval(heun, 1e-10) == 0);
  // The Chebyshev polynomial 1 + z + z^2 / 8 touches -1 at z = -4.
  CHECK(real_stability_interval(stability_polynomials(tableau_of({{}, {"1/8"}, {"0", "1"}})), 0) == 8);
}

TEST_CASE("on random tableaux the verdict agrees with stepping y' = z y") {
  std::mt19937 random(7);
  int stable = 0;
  for (int trial = 0; trial < 120; ++trial) {
    auto tableau = zero_tableau<Coefficient>(1 + trial % 4);
    const auto draw = [&](int from) {
      return exact_coefficient(Rational(from + static_cast<int>(random() % 41)) / 100);
    };
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
      tableau.b[i] = draw(10);
      for (std::size_t j = 0; j < (trial % 3 == 0 ? i + 1 : tableau.stages()); ++j)
        tableau.a(i, j) = draw(i == j ? 20 : -20);
    }
    const auto doubles = map_entries(tableau, [](const Coefficient& x) { return x.to_double(); });
    double peak = 1;
    for (int k = -600; k < 1200; ++k)
      peak = std::max(peak, std::abs(amplification(doubles, {0, std::exp(k / 100.0)})));
    const LinearStability result = linear_stability(tableau);
    CHECK(result.bounded_on_imaginary_axis == (peak < 1 + 1e-9));
    CHECK(1 + excess_on_imaginary_axis(stability_polynomials(tableau)) == Approx(peak).epsilon(1e-2));
    stable += result.a_stable ? 1 : 0;
  }
  CHECK(stable > 10);
  CHECK(stable < 110);
}
