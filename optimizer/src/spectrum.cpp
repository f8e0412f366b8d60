#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

namespace tabopt {
namespace {

using Complex = std::complex<double>;

constexpr double round_off = 1e-10;
/// An eigenvalue is held to this many binary digits, relative to its size.
constexpr int direction_bits = 53;

/// |p(t (x + iy) / 2^direction_bits)|^2 as a polynomial in t, times a power of 2 that depends on `degree`
/// alone.
Polynomial squared_on_ray(const Polynomial& p, const Integer& x, const Integer& y, std::size_t degree) {
  Polynomial real;
  Polynomial imaginary;
  Integer power_x(1);
  Integer power_y(0);
  for (std::size_t j = 0; j < p.size(); ++j) {
    const Integer scaled = p[j] << (direction_bits * (degree - j));
    real.push_back(scaled * power_x);
    imaginary.push_back(scaled * power_y);
    power_y = std::exchange(power_x, power_x * x - power_y * y) * y + power_y * x;
  }
  Polynomial squared(2 * degree + 1);
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < p.size(); ++j)
      squared[i + j] += real[i] * real[j] + imaginary[i] * imaginary[j];
  }
  return squared;
}

}  // namespace

std::vector<Complex> outermost_eigenvalues(const std::vector<Complex>& spectrum) {
  if (spectrum.size() > max_eigenvalues)
    throw InputError(fmt::format("there are {} eigenvalues, and the limit is {}; the outermost are enough",
                                 spectrum.size(), max_eigenvalues));
  double size = 0;
  for (const Complex z : spectrum) size = std::isfinite(std::abs(z)) ? std::max(size, std::abs(z)) : size;
  std::vector<Complex> points;
  for (std::size_t i = 0; i < spectrum.size(); ++i) {
    const Complex z = spectrum[i];
    if (!std::isfinite(std::abs(z)) || z.real() > round_off * size) {
      throw InputError(fmt::format("eigenvalue {}, {}{:+}i", i + 1, z.real(), z.imag()),
                       std::isfinite(std::abs(z))
                           ? "its real part is positive, so the mode grows and no step is stable"
                           : "it is not finite");
    }
    if (std::abs(z) > 2 * round_off * size)
      points.emplace_back(z.real() < -round_off * size ? z.real() : 0, std::abs(z.imag()));
  }
  if (points.empty()) throw InputError("no eigenvalue differs from 0, so every step is stable");
  std::ranges::sort(points, {}, [](Complex z) { return std::pair(std::arg(z), -std::abs(z)); });
  const auto same_ray = [](Complex x, Complex y) { return std::arg(x) == std::arg(y); };
  points.erase(std::unique(points.begin(), points.end(), same_ray), points.end());
  return points;
}

double longest_stable_step(const Tableau<Coefficient>& tableau, const std::vector<Complex>& spectrum) {
  const StabilityPolynomials r = stability_polynomials(tableau);
  const std::size_t degree = std::max(r.numerator.size(), r.denominator.size()) - 1;
  const Integer unit = pow(Integer(10), 30);
  double least = std::numeric_limits<double>::infinity();
  for (const Complex z : outermost_eigenvalues(spectrum)) {
    const int exponent = std::ilogb(std::abs(z)) + 1;
    const Integer x(std::ldexp(z.real(), direction_bits - exponent));
    const Integer y(std::ldexp(z.imag(), direction_bits - exponent));
    Polynomial room = squared_on_ray(r.denominator, x, y, degree);
    const Polynomial used = squared_on_ray(r.numerator, x, y, degree);
    for (std::size_t j = 0; j < room.size(); ++j) room[j] = room[j] * (unit + 2) - used[j] * unit;
    // A few digits show that most rays are not the first to fail.
    for (const int bits : {6, 50}) {
      const std::optional<Rational> root = first_negative(room, bits);
      const double step = root ? std::ldexp(nearest_double(*root), -exponent) : least;
      if (!root || step > 1.1 * least) break;
      if (bits > 6) least = std::min(least, step);
    }
  }
  return least;
}

}  // namespace tabopt
