// Times `verify` and `check_claims`, from a small scheme to the largest that they take.

#include <algorithm>
#include <cmath>
#include <ctime>
#include <functional>
#include <numbers>
#include <random>
#include <stdexcept>

#include <fmt/format.h>
#include <sys/resource.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/verify/verify.hpp>

#include "figures.hpp"

namespace {

using namespace tabopt;

Scheme built_in(std::string_view name) {
  if (std::optional<Scheme> scheme = catalogue_scheme(name)) return *scheme;
  throw std::runtime_error(fmt::format("the catalogue has no {}", name));
}

/// A consistent tableau with random entries of `digits` digits in `width` diagonals past the explicit ones.
Part random_part(std::size_t stages, std::size_t width, int digits, std::mt19937& random) {
  Part part{zero_tableau<Coefficient>(stages), {}, {}, {}};
  for (std::size_t i = 0; i < stages; ++i) {
    part.tableau.b[i] = Coefficient(fmt::format("1/{}", stages));
    for (std::size_t j = 0; j < std::min(stages, i + width); ++j) {
      std::string text = stages > 10 ? "0.00" : "0.";
      for (int k = 0; k < digits; ++k) text += static_cast<char>('1' + random() % 9);
      part.tableau.a(i, j) = Coefficient(text);
    }
  }
  return part;
}

/// Claims that fail, so that every diagnosis runs too.
Scheme random_scheme(std::size_t stages, std::size_t width, int digits) {
  std::mt19937 random(1);
  Scheme scheme;
  scheme.claims = {.order = 3,
                   .embedded_order = {},
                   .stability = Stability::a_stable,
                   .ssp = Coefficient("1"),
                   .ssp_ratio = {}};
  (width == 0 ? scheme.explicit_part : scheme.implicit_part) = random_part(stages, width, digits, random);
  if (width == 1) {
    scheme.explicit_part = random_part(stages, 0, digits, random);
    scheme.theta.assign(stages + 1, Coefficient("0.5"));
    scheme.lambda = Coefficient("0.5");
  }
  return scheme;
}

/// Five steps of the Gauss method of seven stages, to 60 digits: 35 stages of order 14, with a denser matrix
/// than an explicit method's.
Scheme gauss_substeps() {
  using Real =
      boost::multiprecision::number<boost::multiprecision::gmp_float<80>, boost::multiprecision::et_off>;
  constexpr std::size_t s = 7;
  constexpr std::size_t steps = 5;
  std::vector<Real> c;
  for (std::size_t i = 0; i < s; ++i) {
    Real x = -std::cos(std::numbers::pi * (i + 0.75) / (s + 0.5));
    for (int iteration = 0; iteration < 10; ++iteration) {
      // Newton's method on the Legendre polynomial of degree 7.
      const Real y = x * x;
      x -= x * (((429 * y - 693) * y + 315) * y - 35) / (((3003 * y - 3465) * y + 945) * y - 35);
    }
    c.push_back((1 + x) / 2);
  }
  const auto lagrange_integral = [&](std::size_t j, const Real& to) {
    std::vector<Real> p = {1};
    for (std::size_t m = 0; m < s; ++m) {
      if (m == j) continue;
      p.emplace_back(0);
      for (std::size_t k = p.size(); k-- > 0;)
        p[k] = ((k > 0 ? p[k - 1] : Real(0)) - c[m] * p[k]) / (c[j] - c[m]);
    }
    Real integral;
    for (std::size_t k = s; k-- > 0;) integral = (integral + p[k] / (k + 1)) * to;
    return Coefficient(Real(integral / steps).str(60));
  };
  Scheme scheme;
  Tableau<Coefficient>& tableau = scheme.implicit_part.emplace().tableau =
      zero_tableau<Coefficient>(s * steps);
  for (std::size_t j = 0; j < s * steps; ++j) {
    tableau.b[j] = lagrange_integral(j % s, 1);
    for (std::size_t i = j / s * s; i < s * steps; ++i)
      tableau.a(i, j) = i / s == j / s ? lagrange_integral(j % s, c[i % s]) : tableau.b[j];
  }
  scheme.claims.order = 14;
  return scheme;
}

/// The midpoint rule with 2, 4, ..., 14 steps, extrapolated: explicit, of order 14 exactly, with 50 stages.
Scheme extrapolated_midpoint() {
  constexpr int rows = 7;
  Tableau<Rational> tableau = zero_tableau<Rational>(rows * rows + 1);
  std::size_t stage = 0;
  for (int row = 1; row <= rows; ++row) {
    std::vector<Rational> before(tableau.stages());
    std::vector<Rational> now = before;
    now[0] = Rational(1) / (2 * row);
    for (int step = 1; step < 2 * row; ++step) {
      ++stage;
      for (std::size_t j = 0; j < stage; ++j) tableau.a(stage, j) = now[j];
      before[stage] += Rational(1) / row;
      std::swap(before, now);
    }
    Rational weight = 1;
    for (int other = 1; other <= rows; ++other) {
      if (other != row) weight *= Rational(row * row) / (row * row - other * other);
    }
    for (std::size_t j = 0; j < now.size(); ++j) tableau.b[j] += weight * now[j];
  }
  Scheme scheme;
  scheme.explicit_part.emplace().tableau = map_entries(tableau, exact_coefficient);
  scheme.claims.order = 14;
  return scheme;
}

void measure(std::string_view row, int repeats, const std::function<void()>& action) {
  const std::clock_t start = std::clock();
  for (int k = 0; k < repeats; ++k) action();
  bench::unjudged(row, "seconds", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / repeats);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  bench::lower_is_better(row, "peak memory so far, MB", usage.ru_maxrss / 1024.0, bench::Margin::memory);
}

void measure_order_14(std::string_view row, const Scheme& scheme) {
  measure(row, 3, [&] {
    if (verify(scheme).order().order != 14) throw std::runtime_error("the order is not 14");
  });
}

}  // namespace

int main() try {
  Scheme found = random_scheme(6, 1, 40);
  found.claims = {.order = 3, .embedded_order = {}, .stability = Stability::none, .ssp = {}, .ssp_ratio = {}};
  measure("the claims of order and TVD alone, 6 stages, 40 digits", 200, [&] {
    check_claims(found, {{1e-30, 1e-30, 0, 0}});
  });
  const Scheme fifth_order = built_in("ark548l2sa");
  measure("the pair ark548l2sa, 8 stages", 10, [&] { verify(fifth_order); });
  measure_order_14("order 14, 35 stages, 60 digits", gauss_substeps());
  measure_order_14("order 14, 50 stages, exact fractions", extrapolated_midpoint());
  for (const auto& [row, width] :
       {std::pair{"64 stages, explicit", 0}, std::pair{"64 stages, a pair with a blend", 1},
        std::pair{"64 stages, fully implicit", 64}}) {
    const Scheme scheme = random_scheme(64, width, 16);
    measure(row, 1, [&] { verify(scheme); });
  }
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
