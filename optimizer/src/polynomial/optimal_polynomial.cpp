#include "polynomial/optimal_polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include <Eigen/Cholesky>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <tabopt/optimizer/spectrum.hpp>

#include "numerics/cutoff.hpp"
#include "numerics/quadratic_minimax.hpp"

// Every step up to h must be stable, so R is bounded on the rays from 0 to the eigenvalues. In the variable
// w = z / reach they do not move with the step. A polynomial that serves one step serves all shorter ones, so
// the optimum is the one root of the least excess of |R|, as a function of the reach.

namespace tabopt::optimizer {
namespace {

using Complex = std::complex<double>;
using Points = std::vector<Complex>;

/// The first working set has so many points for each degree, and an exchange adds at most as many.
constexpr std::size_t points_per_degree = 3;
/// A ray is scanned at so many points for each degree, and |R| has at most one peak for each.
constexpr std::size_t scan_points_per_degree = 6;
/// About so many rays are scanned in every round. The others wait until these and all the ends are stable.
constexpr std::size_t first_rays = 32;
/// Where the ends of neighbouring rays are closer than `chained_ends` of their size, they enclose the rays,
/// so the maximum principle leaves only the shares beyond `outer_share` to be scanned.
constexpr double chained_ends = 0.02;
constexpr double outer_share = 0.9;
/// The share of a ray over which the slope at its end is taken.
constexpr double end_probe = 1e-7;
/// Stands for z = 0, where the excess is 0 over 0.
constexpr double nearly_zero = 1e-5;
/// Within this distance of 0 the excess is computed from R - exp, whose series then needs so many terms.
constexpr double remainder_radius = 0.5;
constexpr int remainder_terms = 16;
/// A shorter reach counts as none.
constexpr double least_reach = 1e-3;
/// The search for the reach needs the sign of the least excess and a digit or two.
constexpr double gap_for_excess = 0.02;
/// An exchange takes up to about 10 rounds. After each so many, the sacrifice rises tenfold.
constexpr int patient_rounds = 15;
constexpr double most_sacrifice = 0.1;

double unit_size(const Points& eigenvalues) {
  return std::abs(std::ranges::max(eigenvalues, {}, [](Complex z) { return std::abs(z); }));
}

/// The k-th of n Chebyshev points on (0, 1].
double chebyshev_share(double k, std::size_t n) {
  const double sine = std::sin(std::numbers::pi / 2 * k / static_cast<double>(n));
  return sine * sine;
}

/// The first and the last ray, and the longest in each of `first_rays` runs of them.
Points spread_rays(const Points& rays) {
  if (rays.size() <= first_rays) return rays;
  Points spread = {rays.front(), rays.back()};
  for (std::size_t k = 0; k < first_rays; ++k) {
    const auto at = [&](std::size_t run) {
      return rays.begin() + static_cast<long>(run * rays.size() / first_rays);
    };
    spread.push_back(*std::ranges::max_element(at(k), at(k + 1), {}, [](Complex w) { return std::norm(w); }));
  }
  return spread;
}

Points first_sample(const Points& rays, int degree) {
  const std::size_t count = points_per_degree * static_cast<std::size_t>(degree + 1);
  const std::size_t candidates_per_ray = 4 * count;
  Points candidates = rays;
  for (const Complex end : spread_rays(rays)) {
    for (std::size_t k = 1; k < candidates_per_ray; ++k)
      candidates.push_back(end * chebyshev_share(static_cast<double>(k), candidates_per_ray));
  }
  return leja_points(candidates, count, 1);
}

/// How far |R|^2 lies above its limit, divided by a weight that vanishes at 0 as fast as that must.
class WeightedExcess {
 public:
  WeightedExcess(const DesignedPolynomial& r, double damping) : r_(r), damping_(damping) {}

  [[nodiscard]] double operator()(Complex w) const { return (*this)(w, r_.free_part(w)); }

  [[nodiscard]] double operator()(Complex w, ExtendedComplex free_part) const {
    const double loss = damping_ * std::min(1.0, r_.reach * w.real() / damped_beyond);
    return static_cast<double>(growth(w, free_part) + loss * (2 - loss)) / weight(w);
  }

  /// On the imaginary axis |R|^2 - 1 starts with the first even power above the order.
  [[nodiscard]] double weight(Complex w) const {
    const Complex z = r_.reach * w;
    if (std::norm(z) >= 1) return 1;
    return std::min(1.0, std::pow(std::norm(z), r_.order / 2 + 1) - z.real());
  }

 private:
  /// |R|^2 - 1.
  [[nodiscard]] Extended growth(Complex w, ExtendedComplex free_part) const {
    if (std::norm(r_.reach * w) > remainder_radius * remainder_radius)
      return std::norm(r_.taylor_part(w) + free_part) - 1;
    const ExtendedComplex z = Extended(r_.reach) * ExtendedComplex(w);
    ExtendedComplex defect = free_part;
    ExtendedComplex exponential = 1;
    ExtendedComplex term = 1;
    for (int k = 1; k <= r_.order + remainder_terms; ++k) {
      term *= z / Extended(k);
      exponential += term;
      if (k > r_.order) defect -= term;
    }
    return std::expm1(2 * z.real()) + 2 * (std::conj(exponential) * defect).real() + std::norm(defect);
  }

  const DesignedPolynomial& r_;
  double damping_;
};

/// The problem on finitely many points.
class WorkingSet {
 public:
  WorkingSet(DesignedPolynomial& r, double damping) : r_(r), excess_(r, damping) {
    for (const Complex w : r.sample) add(w);
    const Eigen::MatrixXd gram = real_.transpose() * real_ + imaginary_.transpose() * imaginary_;
    to_basis_ = gram.llt().matrixU().solve(Eigen::MatrixXd::Identity(gram.rows(), gram.cols()));
  }

  void add(Complex w) {
    const auto row = static_cast<Eigen::Index>(points_.size());
    points_.push_back(w);
    for (Eigen::MatrixXd* part : {&real_, &imaginary_})
      part->conservativeResize(row + 1, static_cast<Eigen::Index>(r_.basis.size()));
    r_.basis.for_each_value(w, [&](std::size_t k, Extended x, Extended y) {
      real_(row, static_cast<Eigen::Index>(k)) = static_cast<double>(x);
      imaginary_(row, static_cast<Eigen::Index>(k)) = static_cast<double>(y);
    });
  }

  /// Makes the polynomial the one with the least excess at this reach.
  Minimax solve(double reach) {
    r_.reach = reach;
    r_.coefficients.assign(r_.basis.size(), 0);
    // The unknowns count from the least-squares fit, so the solver does not see the large Taylor part. The
    // second fit corrects the rounding of the first.
    fit_least_squares();
    fit_least_squares();
    const auto count = static_cast<Eigen::Index>(points_.size());
    ConvexQuadratics f{Eigen::VectorXd(count), Eigen::MatrixXd(count, to_basis_.cols()), real_ * to_basis_,
                       imaginary_ * to_basis_};
    for (Eigen::Index j = 0; j < count; ++j) {
      const Complex w = points_[static_cast<std::size_t>(j)];
      const ExtendedComplex free_part = r_.free_part(w);
      const Complex value(r_.taylor_part(w) + free_part);
      const double weight = excess_.weight(w);
      f.constant[j] = excess_(w, free_part);
      if (is_fixed()) continue;
      f.linear.row(j) = 2 / weight * (value.real() * f.first.row(j) + value.imag() * f.second.row(j));
      f.first.row(j) /= std::sqrt(weight);
      f.second.row(j) /= std::sqrt(weight);
    }
    Minimax least = minimise_largest(f, gap_for_excess);
    move(least.x);
    return least;
  }

  /// The reach at which the least excess is 0, from below and to a relative `tolerance`. The search for a
  /// bracket starts with a factor of 1 + `stride`.
  std::optional<double> longest_reach(double guess, double stride, double tolerance) {
    const auto least_excess = [&](double reach) { return std::asinh(solve(reach).value); };
    std::pair near(guess, least_excess(guess));
    const bool rising = near.second < 0;
    std::pair far = near;
    while ((far.second < 0) == rising) {
      if (far.first < least_reach) return std::nullopt;
      near = far;
      far.first = rising ? near.first * (1 + stride) : near.first / (1 + stride);
      far.second = least_excess(far.first);
      stride = std::min(1.0, 8 * stride);
    }
    const auto [low, high] = std::minmax(near, far);
    const auto narrow = [&](double from, double to) { return to - from <= tolerance * from; };
    std::uintmax_t most_solves = 60;
    return boost::math::tools::toms748_solve(least_excess, low.first, high.first, low.second, high.second,
                                             narrow, most_solves)
        .first;
  }

 private:
  /// Whether the order leaves no coefficient free. The matrices are then empty, and have no rows to point to.
  [[nodiscard]] bool is_fixed() const { return to_basis_.cols() == 0; }

  void move(const Eigen::VectorXd& x) {
    const Eigen::VectorXd change = to_basis_ * x;
    for (std::size_t k = 0; k < r_.coefficients.size(); ++k)
      r_.coefficients[k] += change[static_cast<Eigen::Index>(k)];
  }

  void fit_least_squares() {
    if (is_fixed()) return;
    Eigen::VectorXd products = Eigen::VectorXd::Zero(to_basis_.cols());
    for (std::size_t j = 0; j < r_.sample.size(); ++j) {
      const Complex value(r_.taylor_part(points_[j]) + r_.free_part(points_[j]));
      const auto row = static_cast<Eigen::Index>(j);
      products -= (value.real() * real_.row(row) + value.imag() * imaginary_.row(row)).transpose();
    }
    move(to_basis_.transpose() * products);
  }

  DesignedPolynomial& r_;
  WeightedExcess excess_;
  Points points_;         ///< The polynomial's sample comes first.
  Eigen::MatrixXd real_;  ///< The basis at the points.
  Eigen::MatrixXd imaginary_;
  Eigen::MatrixXd to_basis_;  ///< From the solver's unknowns, which are orthonormal on the sample.
};

/// Finds the points at which the excess passes a level.
class ViolationScan {
 public:
  struct Violation {
    double excess = 0;
    Complex point;
    Complex ray;  ///< The end of the point's ray.
  };

  ViolationScan(const DesignedPolynomial& r, double damping, double level)
      : excess_(r, damping), degree_(static_cast<std::size_t>(r.degree)), reach_(r.reach), level_(level) {
    const std::size_t count = scan_points_per_degree * (degree_ + 1);
    for (std::size_t k = 1; k <= count; ++k)
      shares_.push_back(chebyshev_share(static_cast<double>(k), count));
  }

  /// The worst of each run of neighbours, so that the work on violations does not grow with the spectrum.
  void at_ends(const Points& rays) {
    const std::size_t run = rays.size() / max_deciding_eigenvalues + 1;
    for (std::size_t first = 0; first < rays.size(); first += run) {
      check_cutoff();
      Violation worst{level_, {}, {}};
      for (std::size_t i = first; i < std::min(first + run, rays.size()); ++i) {
        if (const double excess = excess_(rays[i]); excess > worst.excess) worst = {excess, rays[i], rays[i]};
      }
      keep(worst);
    }
  }

  void along_all(const Points& rays) {
    const auto outer =
        static_cast<std::size_t>(std::ranges::lower_bound(shares_, outer_share) - shares_.begin());
    for (std::size_t i = 0; i < rays.size(); ++i) {
      const auto is_near = [&](std::size_t other) {
        return std::norm(rays[other] - rays[i]) < chained_ends * chained_ends * std::norm(rays[i]);
      };
      along(rays[i], i > 0 && i + 1 < rays.size() && is_near(i - 1) && is_near(i + 1) ? outer : 0);
    }
  }

  /// From the sample `first` outwards, where sample 0 stands for z = 0.
  void along(Complex ray, std::size_t first = 0) {
    check_cutoff();
    const Complex origin = ray * std::min(shares_.front() / 2, nearly_zero / (reach_ * std::abs(ray)));
    const auto point = [&](std::size_t k) { return k == 0 ? origin : shares_[k - 1] * ray; };
    std::vector<double> values(shares_.size() + 1);
    for (std::size_t k = first; k < values.size(); ++k) values[k] = excess_(point(k));
    keep({values[first], point(first), ray});
    for (std::size_t k = first + 1; k < values.size(); ++k) {
      const std::size_t next = std::min(k + 1, values.size() - 1);
      if (values[k] < values[k - 1] || values[k] < values[next]) continue;
      // A ray that still rises just before its end has its peak there.
      if (k == next && excess_(ray * (1 - end_probe)) < values[k]) {
        keep({values[k], ray, ray});
        continue;
      }
      // A peak stands above its best sample by less than that does above its lower neighbour.
      if (2 * values[k] - std::min(values[k - 1], values[next]) < level_) continue;
      const auto depth = [&](double place) { return -excess_(chebyshev_share(place, shares_.size()) * ray); };
      constexpr double nearest_place = 0.01;
      const auto [place, deepest] = boost::math::tools::brent_find_minima(
          depth, std::max(nearest_place, static_cast<double>(k - 1)), static_cast<double>(next),
          std::numeric_limits<double>::digits / 2);
      keep(-deepest > values[k] ? Violation{-deepest, chebyshev_share(place, shares_.size()) * ray, ray}
                                : Violation{values[k], point(k), ray});
    }
  }

  [[nodiscard]] bool clean() const { return found_.empty(); }

  /// The worst violations, without those that only repeat one of a neighbouring ray.
  std::vector<Violation> worst() {
    std::ranges::stable_sort(found_, std::greater(), &Violation::excess);
    std::vector<Violation> picked;
    for (const Violation& next : found_) {
      const double apart = std::abs(next.point) / static_cast<double>(2 * degree_);
      const auto repeats = [&](const Violation& other) {
        return other.point == next.point ||
               (other.ray != next.ray && std::abs(other.point - next.point) < apart);
      };
      if (std::ranges::none_of(picked, repeats)) picked.push_back(next);
      if (picked.size() == points_per_degree * degree_) break;
    }
    return picked;
  }

 private:
  void keep(const Violation& violation) {
    if (violation.excess > level_) found_.push_back(violation);
  }

  WeightedExcess excess_;
  std::size_t degree_;
  double reach_;
  double level_;
  std::vector<double> shares_;
  std::vector<Violation> found_;
};

/// The first reach above this one that the dual rules out, in ever longer strides.
double reach_ruled_out(WorkingSet& set, double reach, double stride) {
  for (; stride < 1; stride *= 4) {
    if (set.solve(reach * (1 + stride)).lower_bound > 0) return reach * (1 + stride);
  }
  return std::numeric_limits<double>::infinity();
}

}  // namespace

ExtendedComplex DesignedPolynomial::taylor_part(Complex w) const {
  const Extended x = Extended(reach) * w.real();
  const Extended y = Extended(reach) * w.imag();
  ExtendedComplex sum = 1;
  for (int k = order; k > 0; --k)
    sum = {1 + (x * sum.real() - y * sum.imag()) / k, (x * sum.imag() + y * sum.real()) / k};
  return sum;
}

ExtendedComplex DesignedPolynomial::free_part(Complex w) const {
  Extended real = 0;
  Extended imaginary = 0;
  basis.for_each_value(w, [&](std::size_t k, Extended x, Extended y) {
    real += coefficients[k] * x;
    imaginary += coefficients[k] * y;
  });
  return {real, imaginary};
}

double least_sacrifice(int degree) {
  return 5e-9 * degree * degree;
}

std::optional<OptimalPolynomial> optimal_polynomial(const Points& eigenvalues,
                                                    const PolynomialRequest& request) {
  const double size = unit_size(eigenvalues);
  Points ends = eigenvalues;
  for (Complex& end : ends) end /= size;
  const Points rays = deciding_eigenvalues(ends);
  Points watched = spread_rays(rays);
  const Points sample = first_sample(rays, request.degree);
  DesignedPolynomial r{request.order, request.degree, 0, sample, {sample, request.order + 1, request.degree}};
  WorkingSet set(r, request.damping);
  set.add(rays.front() * (nearly_zero / std::abs(rays.front()) / request.degree));

  double longest = request.degree;
  double stride = 1;
  double sacrifice = request.sacrifice;
  for (int round = 1; sacrifice < most_sacrifice; ++round) {
    // While the exchange still moves the optimum far, a rough one will do.
    const double given_up = std::max(sacrifice, std::min(stride * stride, stride / 100));
    const std::optional<double> shorter = set.longest_reach(longest, stride, given_up / 2);
    if (!shorter) return std::nullopt;
    stride = std::clamp(std::abs(longest / *shorter - 1) / 4, sacrifice, 0.1);
    longest = *shorter;
    // Half of the room that the sacrifice makes on the working set must be left everywhere.
    const double room = -set.solve(longest * (1 - given_up)).value;
    ViolationScan scan(r, request.damping, -room / 2);
    scan.at_ends(rays);
    for (const Complex ray : watched) scan.along(ray);
    if (scan.clean() && given_up > sacrifice) continue;
    if (scan.clean() && ends.size() > rays.size()) scan.at_ends(ends);
    if (scan.clean() && rays.size() > first_rays) scan.along_all(rays);
    if (scan.clean() && room > 0) {
      OptimalPolynomial optimum{r, r.reach / size};
      optimum.bound = reach_ruled_out(set, longest, sacrifice) / size;
      return optimum;
    }
    for (const auto& [excess, point, ray] : scan.worst()) {
      set.add(point);
      if (point != ray && std::ranges::find(watched, ray) == watched.end()) watched.push_back(ray);
    }
    if (round % patient_rounds == 0 || (room <= 0 && given_up == sacrifice)) sacrifice *= 10;
  }
  return std::nullopt;
}

}  // namespace tabopt::optimizer
