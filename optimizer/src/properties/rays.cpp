#include "properties/rays.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "numerics/line_maximum.hpp"

namespace tabopt::optimizer {
namespace {

using Complex = std::complex<double>;

constexpr std::size_t max_followed_rays = 40;
/// Within this distance of 0, 1 - |R|^2 is computed from R - exp, whose series then needs so many terms.
constexpr double series_radius = 0.5;
constexpr std::size_t series_terms = 22;
/// Stands for z = 0, where the margin is 0 over 0.
constexpr double origin = 1e-7;

const std::array<double, series_terms>& inverse_factorials() {
  static const auto values = [] {
    std::array<double, series_terms> all{1};
    for (std::size_t j = 1; j < all.size(); ++j) all[j] = all[j - 1] / static_cast<double>(j);
    return all;
  }();
  return values;
}

/// Written out, since std::complex checks each product for infinities.
Complex product(Complex x, Complex y) {
  return {x.real() * y.real() - x.imag() * y.imag(), x.real() * y.imag() + x.imag() * y.real()};
}

double squared(Complex x) {
  return x.real() * x.real() + x.imag() * x.imag();
}

Complex horner(std::span<const double> p, Complex z) {
  Complex sum;
  for (std::size_t j = p.size(); j-- > 0;) sum = product(sum, z) + p[j];
  return sum;
}

/// |R|^2 - 1, scaled so that it does not vanish at z = 0.
class Excess {
 public:
  /// `coefficients` holds P's above the order, and then Q's after the first. The order gives the rest of P.
  Excess(std::span<const double> coefficients, std::size_t degree, std::size_t order)
      : order_(order), p_(degree + 1), q_{1} {
    const std::size_t free = degree - std::min(degree, order);
    q_.insert(q_.end(), coefficients.begin() + free, coefficients.end());
    for (std::size_t j = 0; j < series_terms; ++j) {
      double exact = 0;
      for (std::size_t i = 0; i <= j && i < q_.size(); ++i) exact += q_[i] * inverse_factorials()[j - i];
      if (j <= degree) p_[j] = j <= order ? exact : coefficients[j - order - 1];
      defect_[j] = j <= order ? 0 : (j <= degree ? p_[j] : 0) - exact;
    }
  }

  double operator()(Complex z) const {
    const double size = squared(z);
    // The leading term of 1 - |R|^2 is of the size of this.
    double leading = inverse_factorials()[order_ + 1];
    for (std::size_t k = 0; k <= order_ / 2; ++k) leading *= size;
    leading -= 2 * z.real();
    const double scale = (1 + leading) / leading;
    const Complex q = horner(q_, z);
    if (size > series_radius * series_radius) return scale * tame(squared(horner(p_, z)) / squared(q) - 1);
    const Complex error = product(horner(defect_, z), std::conj(q)) / squared(q);
    const Complex exact = std::polar(std::exp(z.real()), z.imag());
    return scale *
           tame(std::expm1(2 * z.real()) + 2 * product(std::conj(exact), error).real() + squared(error));
  }

 private:
  /// A polynomial grows so fast that one bad row would drown all others.
  static double tame(double excess) {
    return excess > 0 ? 2 * excess / (1 + std::sqrt(1 + 2 * excess)) : excess;
  }

  std::size_t order_;
  std::vector<double> p_;
  std::vector<double> q_;
  std::array<double, series_terms> defect_{};  ///< The series of P - Q exp.
};

class Rays final : public Routine {
 public:
  Rays(std::vector<Complex> points, std::size_t degree, std::size_t order, bool rational)
      : degree_(degree), order_(order), rational_(rational) {
    std::ranges::sort(points, {}, [](Complex z) { return std::arg(z); });
    const std::size_t count = std::min(points.size(), max_followed_rays);
    for (std::size_t k = 0; k < count; ++k) {
      std::vector<Complex> fan(points.begin() + k * points.size() / count,
                               points.begin() + (k + 1) * points.size() / count);
      // The ray nearest the imaginary axis is the first to fail near 0.
      if (k == 0 && fan.size() > 1) followed_.push_back(fan.front());
      followed_.push_back(std::ranges::max(fan, {}, squared));
      if (fan.size() > 1) fans_.push_back(std::move(fan));
    }
    // |R| has at most `degree` peaks on a ray. Among many rays, a neighbour covers one that is missed.
    stretches_ = followed_.size() > 8 ? 3 : degree + 1;
  }

  [[nodiscard]] std::size_t outputs() const override {
    return followed_.size() * (stretches_ + 1) + fans_.size();
  }

  /// The arguments are the reach, and then the coefficients of an Excess.
  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    const double reach = std::max(arguments[0], origin);
    const Excess excess(arguments.subspan(1), degree_, order_);
    const std::vector<Complex> places = worst_places(excess, reach);
    for (std::size_t i = 0; i < places.size(); ++i) values[i] = -excess(places[i]);
    if (jacobian.empty()) return;

    // By the envelope theorem the places count as fixed. The margin is nearly quadratic in each coefficient,
    // so central differences are accurate.
    constexpr double nudge = 1e-6;
    const std::size_t n = arguments.size();
    for (std::size_t i = 0; i < places.size(); ++i)
      jacobian[i * n] =
          (excess(places[i] * (1 - nudge)) - excess(places[i] * (1 + nudge))) / (2 * nudge * reach);
    std::vector<double> moved(arguments.begin() + 1, arguments.end());
    for (std::size_t k = 0; k + 1 < n; ++k) {
      const std::size_t free = degree_ - std::min(degree_, order_);
      const auto power = static_cast<double>(k < free ? order_ + 1 + k : k - free + 1);
      const double step = nudge * std::pow(std::clamp(reach, 1.0, rational_ ? 3.0 : 1e3), -power);
      moved[k] = arguments[k + 1] + step;
      const Excess above(moved, degree_, order_);
      moved[k] = arguments[k + 1] - step;
      const Excess below(moved, degree_, order_);
      moved[k] = arguments[k + 1];
      for (std::size_t i = 0; i < places.size(); ++i)
        jacobian[i * n + k + 1] = (below(places[i]) - above(places[i])) / (2 * step);
    }
  }

 private:
  [[nodiscard]] std::vector<Complex> worst_places(const Excess& excess, double reach) const {
    std::vector<Complex> places;
    const int samples = static_cast<int>(4 * (degree_ + 1) / stretches_);
    for (const Complex point : followed_) {
      const Complex end = reach * point;
      const double length = std::sqrt(squared(end));
      // A polynomial's peaks crowd towards the ends, and a rational function's lie near its poles.
      const auto place = [&](double t) {
        const double share = rational_ ? t / (1 + (1 - t) * length / 4) : t * t * (3 - 2 * t);
        return end * std::max(share, origin / length);
      };
      for (std::size_t k = 0; k < stretches_; ++k) {
        const double width = 1.0 / static_cast<double>(stretches_);
        places.push_back(place(largest_within([&](double t) { return excess(place(t)); },
                                              k * width + (k == 0 ? 0.01 : 0), (k + 1) * width, samples)
                                   .place));
      }
      places.push_back(place(0));
    }
    for (const std::vector<Complex>& fan : fans_)
      places.push_back(reach * std::ranges::max(fan, {}, [&](Complex z) { return excess(reach * z); }));
    return places;
  }

  std::size_t degree_;
  std::size_t order_;
  bool rational_;
  std::vector<Complex> followed_;
  std::vector<std::vector<Complex>> fans_;
  std::size_t stretches_ = 0;
};

}  // namespace

void add_ray_stability(const StabilityFunction<Traced>& r, int order, std::vector<Complex> points,
                       const Traced& reach, std::vector<Traced>& out) {
  const std::size_t degree = r.numerator.size() - 1;
  std::vector<Traced> arguments = {reach};
  for (std::size_t j = order + 1; j <= degree; ++j) arguments.push_back(r.numerator[j]);
  for (std::size_t j = 1; j <= degree && !is_zero(r.denominator[j]); ++j)
    arguments.push_back(r.denominator[j]);
  const auto rays = std::make_shared<Rays>(std::move(points), degree, order, !is_zero(r.denominator[1]));
  std::ranges::copy(Tape::call(rays, arguments), std::back_inserter(out));
}

}  // namespace tabopt::optimizer
