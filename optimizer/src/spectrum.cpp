#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/tableau/error.hpp>

#include "direction.hpp"

namespace tabopt {
namespace {

using Complex = std::complex<double>;
using optimizer::direction_of;

/// The largest positive real part that counts as round-off, as a share of the largest eigenvalue. A double
/// eigenvalue, such as the 0 of a wave equation, keeps only half of its digits, and text often has only six.
constexpr double round_off_in_doubles = 1e-6;
constexpr double round_off_in_floats = 1e-5;
/// Below this share of an eigenvalue its real part is nothing, and so is an eigenvalue beside the largest.
constexpr double negligible_share = 1e-10;

double modulus(Complex z) {
  const double squared = z.real() * z.real() + z.imag() * z.imag();
  return std::isnormal(squared) ? std::sqrt(squared) : std::abs(z);
}

bool fits_a_float(double x) {
  return std::abs(x) <= std::numeric_limits<float>::max() && static_cast<float>(x) == x;
}

/// Tells round-off from the rest. The positive real parts show how large it is, since none should be there.
class RoundOff {
 public:
  explicit RoundOff(const std::vector<Complex>& spectrum) {
    if (spectrum.size() > max_eigenvalues)
      throw InputError(
          fmt::format("there are {} eigenvalues, and the limit is {}", spectrum.size(), max_eigenvalues));
    const auto refuse = [&](const Complex& z, const std::string& cause) {
      throw InputError(fmt::format("eigenvalue {}, {}{:+}i", &z - spectrum.data() + 1, z.real(), z.imag()),
                       cause);
    };
    bool single = true;
    for (const Complex& z : spectrum) {
      if (!std::isfinite(modulus(z))) refuse(z, "it is not finite");
      size_ = std::max(size_, modulus(z));
      single = single && fits_a_float(z.real()) && fits_a_float(z.imag());
    }
    if (size_ == 0) throw InputError("no eigenvalue differs from 0, so every step is stable");
    const Complex& rightmost = *std::ranges::max_element(spectrum, {}, [](Complex z) { return z.real(); });
    if (rightmost.real() > (single ? round_off_in_floats : round_off_in_doubles) * size_) {
      refuse(rightmost,
             fmt::format("its real part is positive, and at {:.2g} of the largest eigenvalue too large for "
                         "round-off, so the mode grows and no step is stable",
                         rightmost.real() / size_));
    }
    noise_ = 2 * std::max(rightmost.real(), std::numeric_limits<double>::epsilon() * size_);
  }

  [[nodiscard]] double real_part(Complex z) const {
    // A dense spectrum that touches the axis at 0 has true real parts below the noise, but at a wider angle.
    const double height = std::abs(z.imag());
    const double least = std::max(std::min(noise_, round_off_in_floats * height), negligible_share * height);
    return z.real() < -least ? z.real() : 0;
  }
  [[nodiscard]] bool is_zero(Complex z) const {
    return modulus(z) <= std::max(noise_, 2 * negligible_share * size_);
  }

 private:
  double size_ = 0;
  double noise_ = 0;
};

std::vector<Complex> in_upper_left_quadrant(const std::vector<Complex>& spectrum) {
  const RoundOff round_off(spectrum);
  std::vector<Complex> points;
  points.reserve(spectrum.size());
  for (const Complex z : spectrum) {
    const Complex point(round_off.real_part(z), std::abs(z.imag()));
    if (!round_off.is_zero(point)) points.push_back(point);
  }
  return points;
}

std::vector<Complex> furthest_in_each_direction(const std::vector<Complex>& points) {
  std::vector<std::pair<double, Complex>> sorted;
  sorted.reserve(points.size());
  for (const Complex z : points) sorted.emplace_back(direction_of(z), z);
  // A merge sort, since eigenvalues often come in the rising and falling runs that slow a quicksort.
  constexpr auto direction_in = &std::pair<double, Complex>::first;
  if (!std::ranges::is_sorted(sorted, {}, direction_in)) std::ranges::stable_sort(sorted, {}, direction_in);
  std::vector<Complex> furthest;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    const auto [direction, z] = sorted[i];
    if (i == 0 || direction != sorted[i - 1].first) furthest.push_back(z);
    if (modulus(z) > modulus(furthest.back())) furthest.back() = z;
  }
  return furthest;
}

}  // namespace

void check_spectrum(const std::vector<Complex>& spectrum) {
  [[maybe_unused]] const RoundOff checked(spectrum);
}

std::string describe_spectrum(const std::vector<Complex>& spectrum) {
  const RoundOff round_off(spectrum);
  const auto [left, right] = std::ranges::minmax(spectrum, {}, [](Complex z) { return z.real(); });
  const auto [low, high] = std::ranges::minmax(spectrum, {}, [](Complex z) { return z.imag(); });
  std::string text = fmt::format(
      "The spectrum has {} eigenvalue{}, with real parts from {:.6g} to {:.6g} and imaginary parts from "
      "{:.6g} to {:.6g}.",
      spectrum.size(), spectrum.size() == 1 ? "" : "s", left.real() + 0.0, right.real() + 0.0,
      low.imag() + 0.0, high.imag() + 0.0);
  std::size_t count = 0;
  double largest = 0;
  for (const Complex z : spectrum) {
    if (round_off.real_part(z) == z.real()) continue;
    ++count;
    largest = std::max(largest, std::abs(z.real()));
  }
  if (count == 0) return text;
  return fmt::format(
      "{} In {} of them the real part, at most {:.2g} in size, is taken for round-off and set to 0.", text,
      count, largest);
}

std::vector<Complex> outermost_eigenvalues(const std::vector<Complex>& spectrum) {
  return furthest_in_each_direction(in_upper_left_quadrant(spectrum));
}

std::vector<Complex> deciding_eigenvalues(const std::vector<Complex>& spectrum) {
  std::vector<Complex> points = outermost_eigenvalues(spectrum);
  if (points.size() <= max_deciding_eigenvalues) return points;
  // A sector ends after a share of the angle or of the points, so that a narrow spectrum is resolved too.
  constexpr std::size_t sectors_by_count = max_deciding_eigenvalues / 4;
  constexpr std::size_t sectors_by_angle = max_deciding_eigenvalues - sectors_by_count - 3;
  const double first = direction_of(points.front());
  const double width = direction_of(points.back()) - first;
  const auto sector_of = [&](std::size_t i) {
    return i * sectors_by_count / points.size() +
           static_cast<std::size_t>((direction_of(points[i]) - first) / width * sectors_by_angle);
  };
  // The direction nearest the imaginary axis is the first to fail near 0, however short it is.
  std::vector<Complex> picked = {points.front()};
  for (std::size_t i = 1; i < points.size(); ++i) {
    if (i == 1 || sector_of(i) != sector_of(i - 1)) picked.push_back(points[i]);
    if (modulus(points[i]) > modulus(picked.back())) picked.back() = points[i];
  }
  return picked;
}

}  // namespace tabopt
