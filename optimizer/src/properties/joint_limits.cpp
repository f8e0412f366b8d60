// Floors on the wave and diffusion limits of a pair; see joint_stability.hpp.

#include "properties/joint_limits.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

#include <tabopt/tableau/joint_stability.hpp>

#include "design/formulas.hpp"
#include "design/messages.hpp"
#include "numerics/line_maximum.hpp"
#include "properties/properties.hpp"
#include "properties/rays.hpp"

namespace tabopt::optimizer {
namespace {

using Complex = std::complex<double>;

/// The implicit argument is this times t / (1 - |t|), which puts the usual poles near |t| = 1/2.
constexpr double pole_distance = 3;
/// The strip is cut into patches, each with a grid of samples and one row.
constexpr int bands_in_x = 3;
constexpr int samples_in_x = 3;
constexpr int bands_in_t = 4;
constexpr int samples_in_t = 6;

/// |R(ix, w)|^2 on the strip, from the coefficients of P, row by row, and then those of Q.
class Strip {
 public:
  Strip(std::span<const double> coefficients, std::size_t columns, bool waves)
      : coefficients_(coefficients),
        columns_(columns),
        rows_(coefficients.size() / columns - 1),
        waves_(waves) {}

  /// w^j for each j, times a common factor that keeps them finite.
  [[nodiscard]] std::vector<Complex> powers(double t) const {
    std::vector<Complex> all(columns_, 1);
    const Complex w = pole_distance * t * (waves_ ? Complex(0, 1) : Complex(-1));
    for (std::size_t j = 1; j < columns_; ++j) all[j] = all[j - 1] * w;
    double factor = 1;
    for (std::size_t j = columns_; j-- > 0; factor *= 1 - std::abs(t)) all[j] *= factor;
    return all;
  }

  /// The coefficients of P as a polynomial in z, and then the value of Q.
  [[nodiscard]] std::vector<Complex> section(double t) const {
    const std::vector<Complex> w = powers(t);
    std::vector<Complex> sums(rows_ + 1);
    for (std::size_t i = 0; i <= rows_; ++i) {
      for (std::size_t j = 0; j < columns_; ++j) sums[i] += coefficients_[i * columns_ + j] * w[j];
    }
    return sums;
  }

  static Complex numerator(const std::vector<Complex>& section, double x) {
    Complex sum;
    for (std::size_t i = section.size() - 1; i-- > 0;)
      sum = Complex(-x * sum.imag(), x * sum.real()) + section[i];
    return sum;
  }

  static double growth(const std::vector<Complex>& section, double x) {
    return squared(numerator(section, x)) / squared(section.back());
  }

  /// The derivatives of `growth` by the coefficients, times `factor`.
  void differentiate(double x, double t, double factor, std::span<double> row) const {
    const std::vector<Complex> w = powers(t);
    const std::vector<Complex> sums = section(t);
    const Complex q = sums.back();
    Complex pull = 2 * factor * std::conj(numerator(sums, x)) / squared(q);
    for (std::size_t i = 0; i <= rows_; ++i, pull *= Complex(0, x)) {
      if (i == rows_) pull = -2 * factor * growth(sums, x) * std::conj(q) / squared(q);
      for (std::size_t j = 0; j < columns_; ++j) row[i * columns_ + j] = (pull * w[j]).real();
    }
  }

 private:
  static double squared(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

  std::span<const double> coefficients_;
  std::size_t columns_;
  std::size_t rows_;
  bool waves_;
};

/// The room below the bound on |R| at the worst point of each patch.
class Patches final : public Routine {
 public:
  Patches(std::size_t columns, bool waves, double limit) : columns_(columns), waves_(waves), limit_(limit) {}

  [[nodiscard]] std::size_t outputs() const override { return bands_in_x * bands_in_t * (waves_ ? 2 : 1); }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    const Strip strip(arguments, columns_, waves_);
    const double bound = waves_ ? wave_growth * wave_growth : 1;
    std::size_t row = 0;
    for (int band = waves_ ? -bands_in_t : 0; band < bands_in_t; ++band) {
      // On the edge w = 0 the imaginary interval has rows of its own, which resolve the origin.
      const Interval ts{band == 0 && !waves_ ? 1e-6 : 1.0 * band / bands_in_t, (band + 1.0) / bands_in_t};
      std::vector<std::vector<Complex>> sections;
      for (int k = 0; k <= samples_in_t; ++k) sections.push_back(strip.section(sample(ts, k, samples_in_t)));
      for (int part = 0; part < bands_in_x; ++part, ++row) {
        const Interval xs{limit_ * part / bands_in_x, limit_ * (part + 1) / bands_in_x};
        const auto [x, t, growth] = worst_in(strip, sections, xs, ts, bound);
        // The root keeps a far too large R from drowning the other rows.
        values[row] = std::sqrt(bound) - std::sqrt(growth);
        if (!jacobian.empty())
          strip.differentiate(x, t, -0.5 / std::sqrt(growth),
                              jacobian.subspan(row * arguments.size(), arguments.size()));
      }
    }
  }

 private:
  struct Worst {
    double x = 0;
    double t = 0;
    double growth = -1;
  };

  static double sample(const Interval& range, int k, int count) {
    return range.lower + (range.upper - range.lower) * k / count;
  }

  static Worst worst_in(const Strip& strip, const std::vector<std::vector<Complex>>& sections,
                        const Interval& xs, const Interval& ts, double bound) {
    Worst worst;
    double least = infinity;
    for (int k = 0; k <= samples_in_t; ++k) {
      for (int l = 0; l <= samples_in_x; ++l) {
        const double x = sample(xs, l, samples_in_x);
        const double growth = Strip::growth(sections[k], x);
        least = std::min(least, growth);
        if (growth > worst.growth) worst = {x, sample(ts, k, samples_in_t), growth};
      }
    }
    // A patch whose samples stay well below the bound cannot bind.
    if (worst.growth + 0.1 * (worst.growth - least) < bound - 0.005) return worst;
    const double dx = (xs.upper - xs.lower) / samples_in_x;
    const double dt = (ts.upper - ts.lower) / samples_in_t;
    for (int turn = 0; turn < 20; ++turn) {
      const Peak across = refine_peak([&](double t) { return Strip::growth(strip.section(t), worst.x); },
                                      {worst.t, worst.growth}, std::max(ts.lower, worst.t - dt),
                                      std::min(ts.upper, worst.t + dt));
      const std::vector<Complex> section = strip.section(across.place);
      const Peak along =
          refine_peak([&](double x) { return Strip::growth(section, x); }, {worst.x, across.value},
                      std::max(xs.lower, worst.x - dx), std::min(xs.upper, worst.x + dx));
      const double gain = along.value - across.value;
      worst = {along.place, across.place, along.value};
      if (gain <= 1e-14 + 1e-3 * std::abs(bound - worst.growth)) break;
    }
    return worst;
  }

  std::size_t columns_;
  bool waves_;
  double limit_;
};

/// `wave_excess` from the arguments of a Strip.
class WaveExcess final : public Routine {
 public:
  WaveExcess(std::size_t columns, double limit) : columns_(columns), limit_(limit) {}

  [[nodiscard]] std::size_t outputs() const override { return 1; }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    constexpr int last = bands_in_t * samples_in_t / 2;
    const Strip strip(arguments, columns_, true);
    std::vector<double> row(jacobian.size());
    std::ranges::fill(jacobian, 0);
    values[0] = 0;
    for (int k = -last; k <= last; ++k) {
      const double t = 1.0 * k / last;
      const std::vector<Complex> section = strip.section(t);
      for (int l = 1; l <= samples_in_x; ++l) {
        const double x = limit_ * l / samples_in_x;
        const double size = std::sqrt(Strip::growth(section, x));
        if (size <= 1) continue;
        values[0] += (size - 1) * (size - 1);
        if (jacobian.empty()) continue;
        strip.differentiate(x, t, (size - 1) / size, row);
        std::ranges::transform(jacobian, row, jacobian.begin(), std::plus());
      }
    }
  }

 private:
  std::size_t columns_;
  double limit_;
};

/// The coefficients that a Strip with this many columns takes.
TracedRows strip_arguments(const Pair<Traced>& pair, std::size_t columns) {
  const JointStabilityFunction<Traced> r = joint_stability_function(pair);
  TracedRows arguments;
  for (std::size_t i = 0; i <= pair.stages(); ++i)
    arguments.insert(arguments.end(), r.numerator.row(i).begin(), r.numerator.row(i).begin() + columns);
  arguments.insert(arguments.end(), r.denominator.begin(), r.denominator.begin() + columns);
  return arguments;
}

class JointFloor final : public Formulas<JointFloor> {
 public:
  JointFloor(bool waves, double limit) : waves_(waves), limit_(limit) {}

  [[nodiscard]] std::string name() const override {
    return waves_ ? "the wave limit" : "the diffusion limit";
  }

  /// R stays bounded as the implicit argument grows, whatever the explicit one is.
  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    const std::size_t degree = spec.implicit_stages();
    const std::size_t first = spec.stability == Stability::none ? 0 : 1;
    if (first + degree >= spec.layout.stages) return;
    const JointStabilityFunction<Scalar> r = joint_stability_function(spec.layout.pair(entries));
    for (std::size_t i = first; i + degree < spec.layout.stages; ++i) {
      for (std::size_t j = degree + 1; i + j <= spec.layout.stages; ++j)
        out.push_back(r.numerator(i, j) / r.denominator[degree]);
    }
  }

  using Formulas::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    const Pair<Traced> pair = spec.layout.pair(entries);
    const std::size_t columns = spec.implicit_stages() + 1;
    std::ranges::copy(
        Tape::call(std::make_shared<Patches>(columns, waves_, limit_), strip_arguments(pair, columns)),
        std::back_inserter(out));
    if (!waves_)
      add_ray_stability(triangular_stability_function(pair.explicit_part), spec.order, {{0, 1}}, limit_, out);
  }
  [[nodiscard]] bool has_exact_inequalities() const override { return false; }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    const Pair<Coefficient> pair = spec.layout.pair(entries);
    // The proof resolves a limit to 1e-11.
    return (waves_ ? wave_limit(pair, tolerance) : diffusion_limit(pair, tolerance)).limit >= limit_;
  }

 private:
  bool waves_;
  double limit_;
};

void check_joint_limits(const Problem& problem) {
  require(problem.is_pair() || !(problem.min_wave_limit || problem.min_diffusion_limit),
          "`min_wave_limit` and `min_diffusion_limit` need a pair: `family` ars, type-a or ck");
}

void impose_wave_limit(const Problem& problem, Specification& spec) {
  if (problem.min_wave_limit)
    spec.constraints.push_back(std::make_shared<JointFloor>(true, *problem.min_wave_limit));
}

void impose_diffusion_limit(const Problem& problem, Specification& spec) {
  if (problem.min_diffusion_limit)
    spec.constraints.push_back(std::make_shared<JointFloor>(false, *problem.min_diffusion_limit));
}

bool keep_joint_limit(Reading& reading, bool waves) {
  // No run could use a shorter one.
  constexpr double shortest = 1e-4;
  const auto& pair = reading.report().pair;
  if (!pair || !pair->joint_stability) return false;
  const double limit = (waves ? pair->joint_stability->wave : pair->joint_stability->diffusion).limit;
  return limit > shortest && std::isfinite(limit) &&
         reading.keep(std::make_shared<JointFloor>(waves, reading.floor(limit)));
}

/// It allows some growth, so rounding does not make it collapse.
bool read_wave_limit(Reading& reading) {
  return !reading.rounded() && keep_joint_limit(reading, true);
}

bool read_diffusion_limit(Reading& reading) {
  if (!reading.seeks(Trait::limit) || !reading.scheme.is_pair()) return false;
  if (!reading.rounded()) return keep_joint_limit(reading, false);
  try {
    return reading.keep_near_limit(
        "the diffusion limit",
        [&](double miss) { return diffusion_limit(reading.scheme.pair(), miss).limit; },
        [](double limit) { return std::make_shared<JointFloor>(false, limit); });
  } catch (const InputError&) {
    // Its polynomials are out of reach, so `verify` reports no such limit either.
    return false;
  }
}

}  // namespace

Traced wave_excess(const Specification& spec, const std::vector<Traced>& entries, double limit) {
  const std::size_t columns = spec.implicit_stages() + 1;
  return Tape::call(std::make_shared<WaveExcess>(columns, limit),
                    strip_arguments(spec.layout.pair(entries), columns))[0];
}

extern const Property wave_limit_property = {.name = "wave-limit",
                                             .meaning = "the joint limit for waves",
                                             .read = read_wave_limit,
                                             .check = check_joint_limits,
                                             .impose = impose_wave_limit};
extern const Property diffusion_limit_property = {.name = "diffusion-limit",
                                                  .meaning = "the joint limit for diffusion",
                                                  .read = read_diffusion_limit,
                                                  .impose = impose_diffusion_limit};

}  // namespace tabopt::optimizer
