// The proof of a stable step. A polynomial that is bounded on the edges of a triangle is bounded inside it,
// so one triangle with a corner at 0 clears all the eigenvalues in it, and all shorter steps. Where a
// triangle fails it is halved, until few eigenvalues are left, and each of those is followed along its own
// ray.

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <limits>
#include <optional>
#include <span>

#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/tableau/stability_polynomials.hpp>

#include "direction.hpp"
#include "numerics/cutoff.hpp"
#include "polynomial/segment_proof.hpp"

namespace tabopt {
namespace {

using Complex = std::complex<double>;
using Sector = std::span<const Complex>;
using optimizer::direction_of;
using optimizer::taxicab_length;

/// A point is held to this many binary digits, relative to its size.
constexpr int point_bits = 53;
/// Above this degree a polynomial is bounded by `SegmentProof`, which is then the faster by far.
constexpr std::size_t highest_exact_degree = 8;
/// A triangle costs about as much as this many rays.
constexpr std::size_t rays_per_triangle = 6;
/// A triangle is wider and longer than its eigenvalues by this share, which is far above any rounding here.
constexpr double triangle_margin = 1e-13;

/// The share of the step that is given up so that triangles fit sooner. It rises tenfold each time that the
/// number of failed triangles doubles, and in a hurry with each failure.
constexpr double first_slack = 1e-6;
constexpr double most_slack = 1e-3;
constexpr double most_slack_in_a_hurry = 0.1;
constexpr std::size_t failures_without_slack = 128;

struct GaussianInteger {
  Integer x;
  Integer y;
};

GaussianInteger scaled_point(Complex z, int bits) {
  return {Integer(std::ldexp(z.real(), bits)), Integer(std::ldexp(z.imag(), bits))};
}

/// |p((from + t along) / 2^bits)|^2 as a polynomial in t, times 2^(2 bits degree).
Polynomial squared_on_line(const Polynomial& p, const GaussianInteger& from, const GaussianInteger& along,
                           std::size_t bits, std::size_t degree) {
  Polynomial real(p.size());
  Polynomial imaginary(p.size());
  for (std::size_t j = p.size(); j-- > 0;) {
    for (std::size_t k = p.size() - j; k-- > 0;) {
      Integer x = real[k] * from.x - imaginary[k] * from.y;
      Integer y = real[k] * from.y + imaginary[k] * from.x;
      if (k > 0) {
        x += real[k - 1] * along.x - imaginary[k - 1] * along.y;
        y += real[k - 1] * along.y + imaginary[k - 1] * along.x;
      }
      real[k] = std::move(x);
      imaginary[k] = std::move(y);
    }
    real[0] += p[j] << (bits * (degree - j));
  }
  Polynomial squared(2 * degree + 1);
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      squared[i + j] += (real[i] * real[j] + imaginary[i] * imaginary[j]) * (i == j ? 1 : 2);
  }
  return squared;
}

/// The far corners of a triangle around a sector's eigenvalues. Its far edge is parallel to the chord between
/// the first and the last of them, where that fits better than an edge at one distance.
std::array<Complex, 2> corners_around(Sector sector) {
  const double first = std::max(0.0, direction_of(sector.front()) - triangle_margin);
  const double last = std::min(1.0, direction_of(sector.back()) + triangle_margin);
  const double chord =
      (1 / taxicab_length(sector.back()) - 1 / taxicab_length(sector.front())) / (last - first);
  double level = std::numeric_limits<double>::infinity();
  double start = level;
  for (const Complex z : sector) {
    level = std::min(level, 1 / taxicab_length(z));
    start = std::min(start, 1 / taxicab_length(z) - chord * (direction_of(z) - first));
  }
  start -= triangle_margin * std::abs(chord);
  double end = start + chord * (last - first);
  if (!(start + end > 2 * level && 4 * std::min(start, end) > std::max(start, end))) start = end = level;
  return {Complex(-first, 1 - first) * ((1 + triangle_margin) / start),
          Complex(-last, 1 - last) * ((1 + triangle_margin) / end)};
}

class StableRegion {
 public:
  explicit StableRegion(const Tableau<Coefficient>& tableau) : r_(stability_polynomials(tableau)) {
    if (r_.denominator.size() == 1 && r_.numerator.size() > highest_exact_degree + 1)
      proof_.emplace(r_.numerator);
  }

  /// The lesser of `step` and the step at which the ray through `z` first leaves the region.
  [[nodiscard]] double limit(Complex z, double step) const {
    const int exponent = std::ilogb(std::abs(z)) + 1;
    // Powers of 2 keep the ray's direction exact. A polynomial leaves the region, so the doubling ends.
    for (double span = std::ldexp(1.0, std::isinf(step) ? -exponent : std::ilogb(step) + 1); proof_;
         span *= 2) {
      const double own = span * proof_->bounded_until(0, span * z, 1, 0, std::min(1.0, step / span));
      if (own < span || step <= span) return std::min(step, own);
    }
    const Polynomial room = room_on_line({}, scaled_point(z, point_bits - exponent), point_bits);
    // A few digits show that most rays are not the first to fail.
    for (const int bits : {6, 50}) {
      const std::optional<Rational> root = first_negative(room, bits);
      if (!root) break;
      const double own = std::ldexp(nearest_double(*root), -exponent);
      if (own > 1.1 * step) break;
      if (bits > 6) return std::min(step, own);
    }
    return step;
  }

  /// True only if every step up to this one is stable for the whole sector.
  [[nodiscard]] bool clears(Sector sector, double step) const {
    if (r_.denominator.size() > 1 || std::isinf(step)) return false;
    const auto [first, last] = corners_around(sector);
    if (proof_) {
      const auto holds = [&](Complex from, Complex to) { return proof_->bounded_until(from, to, 1) == 1; };
      return holds(step * first, step * last) && holds(0, step * first) && holds(0, step * last);
    }
    const int bits = std::max(0, point_bits - std::ilogb(step * std::abs(first)));
    const GaussianInteger a = scaled_point(step * first, bits);
    const GaussianInteger b = scaled_point(step * last, bits);
    const auto holds_on = [&](const GaussianInteger& from, const GaussianInteger& along) {
      return is_nonnegative_up_to(room_on_line(from, along, bits), Rational(1));
    };
    return holds_on(a, {b.x - a.x, b.y - a.y}) && holds_on({}, a) && holds_on({}, b);
  }

 private:
  /// Not negative where |R| <= 1 + 1e-30.
  [[nodiscard]] Polynomial room_on_line(const GaussianInteger& from, const GaussianInteger& along,
                                        std::size_t bits) const {
    optimizer::check_cutoff();
    const std::size_t degree = std::max(r_.numerator.size(), r_.denominator.size()) - 1;
    Polynomial room = squared_on_line(r_.denominator, from, along, bits, degree);
    const Polynomial used = squared_on_line(r_.numerator, from, along, bits, degree);
    for (std::size_t j = 0; j < room.size(); ++j) room[j] = room[j] * (unit_ + 2) - used[j] * unit_;
    return room;
  }

  StabilityPolynomials r_;
  std::optional<optimizer::SegmentProof> proof_;
  Integer unit_ = pow(Integer(10), 30);
};

}  // namespace

double longest_stable_step(const Tableau<Coefficient>& tableau, const std::vector<Complex>& spectrum,
                           const std::function<bool()>& hurry) {
  const std::vector<Complex> points = outermost_eigenvalues(spectrum);
  const StableRegion region(tableau);
  double least = region.limit(points.front(), std::numeric_limits<double>::infinity());
  double proved = least;
  double slack = 0;
  std::size_t failures = 0;
  std::size_t next_rise = failures_without_slack;
  // Breadth first, so that the least step is nearly known before narrow sectors are judged by it.
  for (std::deque<Sector> open = {points}; !open.empty() && least > 0; open.pop_front()) {
    const Sector sector = open.front();
    if (sector.size() <= rays_per_triangle) {
      for (const Complex z : sector) least = region.limit(z, least);
      continue;
    }
    if (const double step = std::min(proved, least * (1 - slack)); region.clears(sector, step)) {
      proved = step;
      continue;
    }
    const std::size_t middle = sector.size() / 2;
    least = region.limit(sector[middle], least);
    open.insert(open.end(), {sector.first(middle), sector.subspan(middle + 1)});
    const bool hurried = hurry && hurry();
    if (points.size() > max_deciding_eigenvalues && (++failures == next_rise || hurried)) {
      slack =
          std::max(slack, std::clamp(10 * slack, first_slack, hurried ? most_slack_in_a_hurry : most_slack));
      next_rise *= 2;
    }
  }
  return std::min(least, proved);
}

}  // namespace tabopt
