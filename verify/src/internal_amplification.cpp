#include <algorithm>
#include <cmath>
#include <complex>
#include <tuple>

#include <tabopt/verify/amplification_peaks.hpp>
#include <tabopt/verify/properties.hpp>

// An error in stage j reaches the update times theta_j(z) = z (b . (I - z A)^-1)_j. A polynomial is largest
// on the edge of a region, so the edge R(z) = exp(i phi) is followed from 0 until it meets the real axis
// again.

namespace tabopt {
namespace {

using Complex = std::complex<double>;

/// Just outside the region, so that the edge is smooth where |R| touches 1 from inside.
constexpr double region_level = 1 + 1e-6;
constexpr double shortest_turn = 1e-10;
constexpr int most_steps = 40000;

/// Follows the edge of one method's region.
class Edge {
 public:
  explicit Edge(const Tableau<double>& tableau)
      : tableau_(tableau), weights_(tableau.stages()), stages_(tableau.stages()) {}

  struct Point {
    Complex z;
    Complex r;
    Complex slope;  ///< dR / dz.
    double phi = 0;
  };

  Point at(Complex z, double phi) {
    std::ranges::copy(tableau_.b, weights_.begin());
    for (std::size_t i = weights_.size(); i-- > 0;) {
      const Complex theta = z * weights_[i];
      for (std::size_t j = 0; j < i; ++j) weights_[j] += tableau_.a(i, j) * theta;
    }
    Point point{z, 1.0, 0.0, phi};
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      Complex sum;
      for (std::size_t j = 0; j < i; ++j) sum += tableau_.a(i, j) * stages_[j];
      stages_[i] = 1.0 + z * sum;
      point.r += z * weights_[i];
      point.slope += weights_[i] * stages_[i];
    }
    return point;
  }

  /// Moves along the edge by Newton's method, unless the first step leaves much to correct.
  std::optional<Point> turned(Point point, double turn, double tolerance = (region_level - 1) / 10) {
    const double phi = point.phi + turn;
    const Complex target = std::polar(region_level, phi);
    const Complex step = (target - point.r) / point.slope;
    const Complex guess = point.z + step;
    Complex moved = guess;
    for (int iteration = 0; iteration < 6 && std::norm(moved - guess) <= std::norm(step) / 100; ++iteration) {
      point = at(moved, phi);
      if (std::norm(point.r - target) <= tolerance * tolerance) return point;
      moved += (target - point.r) / point.slope;
    }
    return std::nullopt;
  }

  /// |theta_j|^2 at the last point.
  [[nodiscard]] double size(const Point& last, std::size_t stage) const {
    return std::norm(last.z * weights_[stage]);
  }

  /// From the best sample to the peak beside it, by parabolas through ever closer points.
  AmplificationPeak peak_near(Point best, std::size_t stage, double turn) {
    constexpr double tolerance = 1e-11;
    double top = size(at(best.z, best.phi), stage);
    const auto visit = [&](const Point& from, double by) {
      const std::optional<Point> point = turned(from, by, tolerance);
      const double value = point ? size(*point, stage) : 0;
      if (point && value > top) std::tie(best, top) = std::pair(*point, value);
      return value;
    };
    for (const double h : {turn / 2, turn / 16, turn / 256}) {
      const Point centre = best;
      const double middle = top;
      const double left = visit(centre, -h);
      const double right = visit(centre, h);
      const double bend = 2 * middle - left - right;
      if (left > 0 && right > 0 && bend > 0)
        visit(centre, std::clamp(h * (right - left) / (2 * bend), -2 * h, 2 * h));
    }
    return {std::sqrt(top), best.z};
  }

 private:
  const Tableau<double>& tableau_;
  std::vector<Complex> weights_;  ///< b . (I - z A)^-1.
  std::vector<Complex> stages_;
};

}  // namespace

std::vector<AmplificationPeak> amplification_peaks(const Tableau<double>& tableau, double turn) {
  const std::size_t s = tableau.stages();
  Edge edge(tableau);
  Edge::Point point = edge.at(0.0, 0);
  if (!(point.slope.real() > 0)) return {};
  std::vector<double> largest(s);
  std::vector<Edge::Point> best(s, point);
  double stride = turn;
  for (int step = 0; point.z.imag() > 0 || point.phi == 0; ++step) {
    if (step == most_steps || stride < shortest_turn) return {};
    const std::optional<Edge::Point> next = edge.turned(point, stride);
    stride = next ? std::min(1.5 * stride, turn) : stride / 2;
    if (!next) continue;
    point = *next;
    for (std::size_t j = 0; j < s; ++j) {
      if (const double size = edge.size(point, j); size > largest[j])
        std::tie(largest[j], best[j]) = std::pair(size, point);
    }
  }
  std::vector<AmplificationPeak> peaks(s);
  for (std::size_t j = 0; j < s; ++j) {
    const bool computed = std::ranges::any_of(tableau.a.row(j), [](double entry) { return entry != 0; });
    if (computed && largest[j] > 0) peaks[j] = edge.peak_near(best[j], j, turn);
  }
  return peaks;
}

std::optional<double> internal_amplification(const Tableau<Coefficient>& tableau) {
  if (!is_lower_triangular(tableau.a, true)) return std::nullopt;
  const std::vector<AmplificationPeak> peaks = amplification_peaks(map_entries(tableau, to_double));
  if (peaks.empty()) return std::nullopt;
  return std::ranges::max(peaks, {}, &AmplificationPeak::value).value;
}

}  // namespace tabopt
