// The error of a fast jump for each implicit solve, from the stability function of the implicit tableau.

#include <algorithm>
#include <cmath>
#include <complex>

#include <tabopt/optimizer/wave.hpp>
#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/stability_function.hpp>

#include "design/error_terms.hpp"
#include "design/messages.hpp"
#include "families/families.hpp"
#include "objectives/objective.hpp"
#include "properties/joint_limits.hpp"

namespace tabopt::optimizer {
namespace {

/// `wave_error` from the coefficients of R's numerator and then its denominator, whose degree is the number
/// of solves in a step.
class JumpError final : public Routine {
 public:
  [[nodiscard]] std::size_t outputs() const override { return 1; }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    using Complex = std::complex<double>;
    const std::size_t count = arguments.size() / 2;
    const auto solves = static_cast<double>(count - 1);
    const double steps = wave_solves / solves;
    std::ranges::fill(jacobian, 0);
    values[0] = 0;
    double phase = 0;  // Of R, followed from node to node so that it does not wrap.
    Complex previous = 1;
    for (int node = 0; node < nodes; ++node) {
      const double t = (node + 0.5) / nodes;
      const double y = solves * middle_frequency * t / (1 - t);
      const double weight = 1 / (wave_solves * middle_frequency * nodes * t * t);
      const Complex p = on_axis(arguments.first(count), y);
      const Complex q = on_axis(arguments.last(count), y);
      const Complex direction = p * std::conj(q);
      phase += std::arg(direction * std::conj(previous));
      previous = direction;
      const Complex x = steps * Complex(std::log(std::norm(p) / std::norm(q)) / 2, phase - y);
      const double kept = 1 / (1 + std::norm(x));
      values[0] += weight * (1 - kept);
      if (jacobian.empty()) continue;
      // The term changes by the real part of this times the change of log P - log Q.
      const Complex pull = 2 * weight * steps * kept * kept * std::conj(x);
      add_powers(pull * std::conj(p) / std::norm(p), y, jacobian.first(count));
      add_powers(-pull * std::conj(q) / std::norm(q), y, jacobian.last(count));
    }
  }

 private:
  /// The midpoint rule in t takes the frequency middle_frequency t / (1 - t), in radians a solve. Good
  /// schemes lose their modes a little below that middle.
  static constexpr int nodes = 64;
  static constexpr double middle_frequency = 1;

  static std::complex<double> on_axis(std::span<const double> polynomial, double y) {
    std::complex<double> sum;
    for (std::size_t j = polynomial.size(); j-- > 0;) sum = {polynomial[j] - y * sum.imag(), y * sum.real()};
    return sum;
  }

  /// Adds the real part of factor (iy)^j to each row[j].
  static void add_powers(std::complex<double> factor, double y, std::span<double> row) {
    for (double& entry : row) {
      entry += factor.real();
      factor = {-y * factor.imag(), y * factor.real()};
    }
  }
};

/// The arguments of JumpError. The numerator of an A-stable tableau has no higher terms.
template <class Scalar>
std::vector<Scalar> jump_arguments(const Tableau<Scalar>& tableau, std::size_t solves) {
  StabilityFunction<Scalar> r = triangular_stability_function(tableau);
  r.numerator.resize(solves + 1);
  r.numerator.insert(r.numerator.end(), r.denominator.begin(), r.denominator.begin() + solves + 1);
  return r.numerator;
}

// The terms of the preference, in units of the principal error norm. Growth is dear, since it spoils a run.
// The others are cheap enough to cost a few tenths of a percent of the objective.
constexpr double price_of_growth = 4;
constexpr double price_of_entries = 0.01;
constexpr double worth_of_weight = 0.5;
/// The largest Courant number at which an explicit upwind term is run.
constexpr double wanted_wave_limit = 1;
constexpr double small_error_norm = 0.01;
constexpr double small_growth = 0.1;
/// Keeps scores positive. A Pool merges negative ones that are close, as those of one R are.
constexpr double base_score = 50;

/// A length from its square, with the corner at 0 rounded off below `radius`.
Traced rounded_root(const Traced& square, double radius) {
  return sqrt(square + radius * radius);
}

class Wave final : public ObjectiveFunction {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const override {
    return scale() * Tape::call(std::make_shared<JumpError>(),
                                jump_arguments(spec.layout.tableau(entries, Colour::implicit_part),
                                               spec.implicit_stages()))[0];
  }

  /// Brings good schemes near 2, so that 0.02 of preference is worth 1% of their error.
  [[nodiscard]] double scale() const override { return -400; }

  [[nodiscard]] bool reads_only_implicit_r() const override { return true; }

  /// The error fixes R alone, and many schemes share one R. This asks for one that is fit for other uses.
  [[nodiscard]] Traced preference(const Specification& spec,
                                  const std::vector<Traced>& entries) const override {
    const Traced error_terms = sum_of_squares(ErrorTerms(spec, entries, spec.order + 1).of(spec.order + 1));
    Traced sum = base_score - rounded_root(error_terms, small_error_norm) -
                 price_of_entries * sum_of_squares({entries.begin(), entries.begin() + spec.layout.theta(0)});
    if (spec.is_pair())
      sum -= price_of_growth * rounded_root(wave_excess(spec, entries, wanted_wave_limit), small_growth);
    if (spec.certificate == Certificate::tvd) sum += worth_of_weight * last_weight(spec, entries);
    return sum;
  }

  [[nodiscard]] std::optional<double> value(const Specification& /*spec*/,
                                            const Scheme& scheme) const override {
    return wave_error(scheme);
  }
};

}  // namespace

std::shared_ptr<const ObjectiveFunction> wave_objective(const Problem& /*problem*/, Specification& spec) {
  if (spec.stability == Stability::none) spec.stability = Stability::a_stable;
  return std::make_shared<Wave>();
}

void check_wave(const Problem& problem) {
  require(definition_of(problem.family).has_implicit,
          "`objective` wave is about an implicit tableau, and this `family` has none");
}

}  // namespace tabopt::optimizer

namespace tabopt {

double wave_error(const Scheme& scheme) {
  using namespace optimizer;
  require(scheme.implicit_part && is_lower_triangular(scheme.implicit_part->tableau.a),
          "the wave error needs a diagonally implicit tableau");
  const Tableau<Coefficient>& tableau = scheme.implicit_part.value().tableau;
  std::size_t solves = 0;
  for (std::size_t i = 0; i < tableau.stages(); ++i) solves += is_zero(tableau.a(i, i)) ? 0 : 1;
  if (solves == 0 || !linear_stability(tableau).a_stable) return infinity;
  double error = 0;
  JumpError().run(jump_arguments(map_entries(tableau, to_double), solves), {&error, 1}, {});
  return error;
}

}  // namespace tabopt
