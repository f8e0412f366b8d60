#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>

#include <tabopt/verify/regions.hpp>

namespace tabopt {
namespace {

using Complex = std::complex<double>;
using Amplification = std::function<Complex(Complex)>;

Matrix<double> stages_and_update(const Tableau<Coefficient>& tableau) {
  return map_entries(with_update_row(tableau), [](const Coefficient& x) { return x.to_double(); });
}

/// One step of y' = (z + w) y from y = 1, with z under the lower triangular matrix `a` and w under `b`.
/// Unlike the polynomials of R, this does not cancel for methods of many stages.
Complex step(const Matrix<double>& a, Complex z, const Matrix<double>& b, Complex w) {
  std::vector<Complex> stages;
  stages.reserve(a.size());
  for (std::size_t k = 0; k < a.size(); ++k) {
    Complex under_a;
    Complex under_b;
    for (std::size_t l = 0; l < k; ++l) {
      under_a += a(k, l) * stages[l];
      under_b += b(k, l) * stages[l];
    }
    stages.push_back((1.0 + z * under_a + w * under_b) / (1.0 - z * a(k, k) - w * b(k, k)));
  }
  return stages.back();
}

Amplification polynomial(const std::vector<Coefficient>& coefficients) {
  return [p = map_entries(coefficients, [](const Coefficient& x) { return x.to_double(); })](Complex z) {
    Complex value;
    for (auto k = p.rbegin(); k != p.rend(); ++k) value = value * z + *k;
    return value;
  };
}

Amplification amplification_of(const Tableau<Coefficient>& tableau, const StabilityReport& stability) {
  if (is_lower_triangular(tableau.a)) {
    return [a = stages_and_update(tableau)](Complex z) { return step(a, z, a, 0); };
  }
  return [p = polynomial(stability.numerator), q = polynomial(stability.denominator)](Complex z) {
    return p(z) / q(z);
  };
}

void fill(StabilityRegion& region, const Amplification& r) {
  const std::size_t n = region.cells;
  region.stable.resize(n * n);
  for (std::size_t j = 0; j < (n + 1) / 2; ++j) {
    for (std::size_t i = 0; i < n; ++i) {
      const Complex z(std::lerp(region.x_from, region.x_to, (i + 0.5) / n),
                      region.y_extent * (1 - (2.0 * j + 1) / n));
      region.stable[j * n + i] = region.stable[(n - 1 - j) * n + i] = std::abs(r(z)) <= 1 + 1e-12 ? 1 : 0;
    }
  }
}

/// A square window around the origin and around the bounded side of the boundary |R| = 1, which rays from
/// the origin find.
StabilityRegion window_for(const Amplification& r, const StabilityReport& stability) {
  const double at_infinity = std::abs(stability.verdict.r_infinity);
  double left = 1;
  double right = 0;
  double top = 1;
  for (int ray = 0; ray <= 36; ++ray) {
    for (double radius = 0.5; radius < 1e4 && std::abs(at_infinity - 1) > 0.01; radius *= 1.05) {
      const Complex z = std::polar(radius, ray * std::numbers::pi / 36);
      if ((std::abs(r(z)) <= 1) != (at_infinity > 1)) continue;
      left = std::max(left, -z.real());
      right = std::max(right, z.real());
      top = std::max(top, z.imag());
    }
  }
  const double half = std::abs(at_infinity - 1) > 0.01 ? 1.25 * std::max((left + right) / 2, top) : 10;
  return {.x_from = (right - left) / 2 - half, .x_to = (right - left) / 2 + half, .y_extent = half};
}

}  // namespace

std::vector<StabilityRegion> stability_regions(const Scheme& scheme, const Report& report,
                                               std::size_t cells) {
  using Of = StabilityRegion::Of;
  std::vector<StabilityRegion> regions;
  const auto add = [&](StabilityRegion region, Of of, const Amplification& r) {
    region.of = of;
    region.cells = cells;
    constexpr std::array titles = {"explicit part: |R| <= 1", "implicit part: |R| <= 1", "pair: |R| <= 1"};
    region.title = titles.at(static_cast<std::size_t>(of));
    region.x_label = of == Of::pair ? "Re z, taken implicitly" : "Re z";
    region.y_label = of == Of::pair ? "Im z, taken explicitly" : "Im z";
    fill(region, r);
    regions.push_back(std::move(region));
  };
  const auto add_part = [&](const std::optional<Part>& part, const std::optional<PartReport>& found, Of of) {
    if (!part || !found || !found->stability) return;
    const Amplification r = amplification_of(part->tableau, *found->stability);
    add(window_for(r, *found->stability), of, r);
  };
  add_part(scheme.explicit_part, report.explicit_part, Of::explicit_part);
  add_part(scheme.implicit_part, report.implicit_part, Of::implicit_part);
  if (report.pair && report.pair->tvd) {
    const Matrix<double> a = stages_and_update(scheme.pair().explicit_part);
    const Matrix<double> b = stages_and_update(scheme.pair().implicit_part);
    add({.x_from = -20, .x_to = 0, .y_extent = 10}, Of::pair, [&](Complex z) {
      return step(a, {0, z.imag()}, b, z.real());
    });
  }
  return regions;
}

}  // namespace tabopt
