#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/joint_stability.hpp>
#include <tabopt/tableau/reduction.hpp>

#include "scaled_method.hpp"

// The pair is stable where F(x, y) = level^2 |Q|^2 - |P|^2 is not negative. On a range of y, F is a positive
// combination of its Bernstein coefficients in y, which are polynomials in x. The first and the last are F at
// the two ends, so they bound the limit from above, and the range is cleared once none of them is negative up
// to that bound. Ranges are halved until all are cleared.

namespace tabopt {

using namespace analysis;

namespace {

constexpr std::size_t most_stages = 24;  ///< The work grows with the fourth power.
constexpr int working_digits = 60;
constexpr long kept_bits = 600;  ///< Of F's smallest term in y alone. Cutting the rest only lowers F.
constexpr int limit_bits = 42;
/// A range this narrow that is still not cleared holds a double root, which P and Q share.
constexpr int deepest_halving = 50;
constexpr std::size_t most_ranges = 3000;

/// Element j is the coefficient of y^j.
using Bivariate = std::vector<Polynomial>;

/// The implicit argument is i^turns y, for y >= 0.
enum class Direction : std::size_t { up = 1, left = 2, down = 3 };

struct JointPolynomials {
  Bivariate numerator;  ///< In z and w.
  StabilityPolynomials implicit_part;

  /// R as a function of z alone, at w = 0 for the first power and at infinity for the last.
  [[nodiscard]] StabilityPolynomials at_power(std::size_t j) const {
    StabilityPolynomials r = implicit_part;
    r.numerator = numerator[j];
    r.denominator = {implicit_part.denominator[j]};
    return r;
  }
};

/// Empty when |R| is unbounded in w for every small z, so that both limits are 0.
std::optional<JointPolynomials> joint_polynomials(const Pair<Coefficient>& pair, double tolerance) {
  if (!is_lower_triangular(pair.explicit_part.a, true) || !is_lower_triangular(pair.implicit_part.a))
    throw InputError("the joint limits need an explicit and a diagonally implicit tableau");
  const ScaledMethod scaled =
      scaled_to_integers(without_unused_stages({pair.explicit_part, pair.implicit_part}), working_digits);
  const std::size_t s = scaled.integers.front().stages();
  if (s > most_stages) throw InputError(fmt::format("the joint limits take at most {} stages", most_stages));
  const auto r = joint_stability_function(Pair<Integer>{scaled.integers.front(), scaled.integers.back()});

  JointPolynomials joint{Bivariate(s + 1, Polynomial(s + 1)),
                         {{}, r.denominator, scaled.rounded_digits, scaled.looks_rounded, true}};
  Integer power = 1;
  for (std::size_t degree = s + 1; degree-- > 0; power *= scaled.scale) {
    joint.implicit_part.denominator[degree] *= power;
    for (std::size_t j = 0; j <= degree; ++j)
      joint.numerator[j][degree - j] = r.numerator(degree - j, j) * power;
  }
  trim(joint.implicit_part.denominator);
  joint.implicit_part = without_rounding_terms(joint.implicit_part, tolerance);
  const Polynomial& q = joint.implicit_part.denominator;
  const Rational threshold = rounding_threshold(joint.implicit_part, tolerance, scaled.looks_rounded);
  for (; joint.numerator.size() > q.size(); joint.numerator.pop_back()) {
    for (const Integer& x : joint.numerator.back()) {
      if (!is_within(x, threshold, q.back())) return std::nullopt;
    }
  }
  return joint;
}

/// Adds factor |p(ix, i^turns y)|^2 to `sum`.
void add_squared_modulus(Bivariate& sum, const Integer& factor, const Bivariate& p, Direction direction) {
  const auto turns = [&](std::size_t i, std::size_t j) {
    return i + j * static_cast<std::size_t>(direction);
  };
  for (std::size_t j = 0; j < p.size(); ++j) {
    for (std::size_t i = 0; i < p[j].size(); ++i) {
      if (p[j][i] == 0) continue;
      const Integer term = factor * p[j][i];
      for (std::size_t l = 0; l < p.size(); ++l) {
        for (std::size_t k = 0; k < p[l].size(); ++k) {
          const std::size_t apart = (turns(i, j) + 3 * turns(k, l)) % 4;
          if (apart == 0) sum[j + l][i + k] += term * p[l][k];
          if (apart == 2) sum[j + l][i + k] -= term * p[l][k];
        }
      }
    }
  }
}

Bivariate headroom(const JointPolynomials& r, const Rational& level, Direction direction) {
  Bivariate f(2 * r.numerator.size() - 1, Polynomial(2 * r.numerator.front().size() - 1));
  const Polynomial& q = r.implicit_part.denominator;
  add_squared_modulus(f, numerator(level * level),
                      map_entries(q, [](const Integer& x) { return Polynomial{x}; }), direction);
  const long surplus = std::min(bit_length(f.front().front()), bit_length(f.back().front())) - kept_bits;
  add_squared_modulus(f, -denominator(level * level), r.numerator, direction);
  for (Polynomial& p : f) {
    for (Integer& x : p) mpz_fdiv_q_2exp(x.backend().data(), x.backend().data(), std::max(surplus, 0L));
  }
  return f;
}

/// F on the y with y / (1 + y) from `from` to `from` + 2^-depth, mapped onto all y >= 0.
struct Range {
  Bivariate f;
  double from = 0;
  int depth = 0;

  [[nodiscard]] double y_at(double share) const {
    const double u = from + std::ldexp(share, -depth);
    return u < 1 ? u / (1 - u) : HUGE_VAL;
  }

  /// The upper half has y = 1 + 2 y', and the lower half is its mirror image.
  [[nodiscard]] Range half(bool upper) const {
    Range part{f, from + (upper ? std::ldexp(0.5, -depth) : 0), depth + 1};
    Bivariate& g = part.f;
    if (!upper) std::reverse(g.begin(), g.end());
    for (std::size_t j = 0; j < g.size(); ++j) {
      for (std::size_t i = 0; i < g[j].size(); ++i) {
        for (std::size_t k = g.size() - 1; k > j; --k) g[k - 1][i] += g[k][i];
        g[j][i] <<= j;
      }
    }
    if (!upper) std::reverse(g.begin(), g.end());
    return part;
  }
};

class LimitSearch {
 public:
  /// Lowers the limit until it holds on this side of y = 0 too.
  void clear(Bivariate f, double sign) {
    std::deque<Range> open = {{std::move(f)}};
    lower_to(open.front().f.front(), 0);
    lower_to(open.front().f.back(), sign * HUGE_VAL);
    for (std::size_t count = 0; !open.empty() && limit_ != Rational(0); open.pop_front()) {
      if (++count > most_ranges) throw InputError("the joint limits would take too long to prove");
      const Range& range = open.front();
      if (range.depth == deepest_halving ||
          std::all_of(range.f.begin(), range.f.end(), [&](const Polynomial& p) { return holds(p); })) {
        continue;
      }
      open.push_back(range.half(false));
      open.push_back(range.half(true));
      lower_to(open.back().f.front(), sign * range.y_at(0.5));
    }
  }

  [[nodiscard]] JointLimit result() const { return {limit_ ? nearest_double(*limit_) : HUGE_VAL, worst_y_}; }

 private:
  [[nodiscard]] bool holds(const Polynomial& p) const {
    if (!limit_) return !first_negative(p, 0);
    return *limit_ == 0 || is_nonnegative_up_to(p, *limit_);
  }

  /// Stays a little below the root, so that ranges around the worst y are cleared at a finite depth.
  void lower_to(const Polynomial& p, double y) {
    if (holds(p)) return;
    const double root = std::min(nearest_double(first_negative(p, limit_bits + 2).value_or(0)), 1e300);
    limit_ = Rational(root - std::ldexp(root, -limit_bits));
    worst_y_ = y;
  }

  std::optional<Rational> limit_;
  double worst_y_ = 0;
};

}  // namespace

JointLimit wave_limit(const Pair<Coefficient>& pair, double tolerance) {
  const std::optional<JointPolynomials> r = joint_polynomials(pair, tolerance);
  if (!r) return {0, HUGE_VAL};
  LimitSearch search;
  search.clear(headroom(*r, shortest_decimal(wave_growth), Direction::up), 1);
  search.clear(headroom(*r, shortest_decimal(wave_growth), Direction::down), -1);
  return search.result();
}

JointLimit diffusion_limit(const Pair<Coefficient>& pair, double tolerance) {
  const std::optional<JointPolynomials> r = joint_polynomials(pair, tolerance);
  if (!r) return {0, HUGE_VAL};
  // At the two ends |R| may be 1 for x = 0, and there the tolerance alone would allow a small x.
  const JointLimit nonstiff{imaginary_stability_interval(r->at_power(0), tolerance), 0};
  const JointLimit stiff{imaginary_stability_interval(r->at_power(r->numerator.size() - 1), tolerance),
                         HUGE_VAL};
  const JointLimit ends = stiff.limit < nonstiff.limit ? stiff : nonstiff;
  if (ends.limit == 0) return ends;
  LimitSearch search;
  search.clear(headroom(*r, 1 + effective_tolerance(r->implicit_part, tolerance), Direction::left), 1);
  return search.result().limit < ends.limit ? search.result() : ends;
}

}  // namespace tabopt
