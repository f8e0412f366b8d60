#include <cmath>

#include <tabopt/tableau/stability.hpp>
#include <tabopt/tableau/stability_function.hpp>

#include "design/formulas.hpp"
#include "numerics/line_maximum.hpp"
#include "properties/properties.hpp"

namespace tabopt::optimizer {
namespace {

/// p(x) / q(x) at x = t / (1 - t), for t in [0, 1]. `coefficients` holds those of p, then those of q.
template <class Scalar>
Scalar ratio_at(std::span<const Scalar> coefficients, const Scalar& t) {
  const std::size_t count = coefficients.size() / 2;
  const Scalar rest = Scalar(1) - t;
  Scalar p{};
  Scalar q{};
  Scalar power(1);
  for (std::size_t j = 0; j < count; ++j) {
    p = p * rest + coefficients[j] * power;
    q = q * rest + coefficients[count + j] * power;
    power = power * t;
  }
  return p / q;
}

/// |R(iy)| <= 1 for all y, as the least value on each of a few intervals that cover the imaginary axis.
/// With positive diagonal entries that is A-stability.
void add_a_stability(const Specification& spec, const Tableau<Traced>& tableau, int order,
                     std::vector<Traced>& out) {
  if (!is_lower_triangular(tableau.a)) return;
  // In x = y^2, the order conditions make |P|^2 and |Q|^2 agree below this power. Without those terms the
  // ratio is 1 only where the constraint binds, and not trivially at y = 0.
  const std::size_t lowest = order / 2 + 1;
  const std::size_t highest = spec.implicit_stages();
  if (lowest > highest) return;

  const StabilityFunction<Traced> r = triangular_stability_function(tableau);
  std::vector<Traced> coefficients;
  for (const auto* polynomial : {&r.numerator, &r.denominator}) {
    const std::vector<Traced> squared = squared_modulus_on_imaginary_axis(*polynomial);
    double scale = 1;  // Puts t = 1/2 near the poles, whose distance grows with the number of stages.
    for (std::size_t j = lowest; j <= highest; ++j, scale *= 2.0 * highest * highest)
      coefficients.push_back(scale * squared[j]);
  }
  const auto add_at = [&](const Traced& t) { out.push_back(1 - ratio_at<Traced>(coefficients, t)); };
  add_at(0);
  if (highest > lowest) add_at(1);
  const std::size_t intervals = highest - lowest < 2 ? 0 : highest - lowest;
  for (std::size_t i = 0; i < intervals; ++i) {
    const auto edge = [&](std::size_t k) { return 0.5 - 0.5 * std::cos(M_PI * k / intervals); };
    add_at(Tape::place_of_minimum(
        coefficients, [from = edge(i), to = edge(i + 1)](std::span<const double> values) {
          return largest_within([&](double t) { return ratio_at(values, t); }, from, to).place;
        }));
  }
}

/// The coefficients of R's numerator that must vanish if R is to be bounded at infinity, or 0 there.
template <class Scalar>
void add_decay(const Specification& spec, const Tableau<Scalar>& tableau, bool to_zero,
               std::vector<Scalar>& out) {
  if (!is_lower_triangular(tableau.a)) return;
  const StabilityFunction<Scalar> r = triangular_stability_function(tableau);
  const std::size_t degree = spec.implicit_stages();
  for (std::size_t j = degree + (to_zero ? 0 : 1); j <= tableau.stages(); ++j)
    out.push_back(r.numerator[j] / r.denominator[degree]);
}

/// What `implicit_stability` describes.
class StiffDecay final : public Formulas<StiffDecay> {
 public:
  StiffDecay(bool embedded, bool a_stable, double limit)
      : embedded_(embedded), a_stable_(a_stable), limit_(limit) {}

  [[nodiscard]] std::string name() const override {
    return embedded_ ? "the embedded method's stability on stiff modes" : "R at infinity";
  }

  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    add_decay(spec, spec.layout.tableau(entries, Colour::implicit_part, embedded_), limit_ == 0, out);
  }

  using Formulas::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    const Tableau<Traced> tableau = spec.layout.tableau(entries, Colour::implicit_part, embedded_);
    const StabilityFunction<Traced> r = triangular_stability_function(tableau);
    const std::size_t degree = spec.implicit_stages();
    if (limit_ > 0) add_interval(r.numerator[degree] / r.denominator[degree], {-limit_, limit_}, out);
    if (a_stable_) add_a_stability(spec, tableau, embedded_ ? spec.embedded_order : spec.order, out);
  }
  [[nodiscard]] bool has_exact_inequalities() const override { return false; }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    const LinearStability found =
        linear_stability(spec.layout.tableau(entries, Colour::implicit_part, embedded_), tolerance);
    return (found.a_stable || !a_stable_) && std::abs(found.r_infinity) <= limit_ + tolerance;
  }

 private:
  bool embedded_;
  bool a_stable_;
  double limit_;
};

/// A- or L-stability of the implicit tableau.
class ImplicitStability final : public Claimed<ImplicitStability> {
 public:
  [[nodiscard]] std::string name() const override { return "the stability of the implicit part"; }

  /// R is bounded at infinity, or vanishes there.
  template <class Scalar>
  void equations(const Specification& spec, const std::vector<Scalar>& entries,
                 std::vector<Scalar>& out) const {
    if (spec.stability == Stability::none) return;
    add_decay(spec, spec.layout.tableau(entries, Colour::implicit_part),
              spec.stability == Stability::l_stable, out);
  }

  using Claimed::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    if (spec.stability != Stability::none)
      add_a_stability(spec, spec.layout.tableau(entries, Colour::implicit_part), spec.order, out);
  }
  [[nodiscard]] bool has_exact_inequalities() const override { return false; }

  void claim(const Specification& spec, const std::vector<Coefficient>& /*entries*/,
             Scheme& scheme) const override {
    scheme.claims.stability = spec.stability;
  }
};

/// On rounded digits: R is bounded at infinity or vanishes there, or the method is A-stable.
bool keep_near_stability(Reading& reading, bool embedded) {
  if (!reading.has_weights(Colour::implicit_part, embedded)) return false;
  const Part& part = part_of(reading.scheme, Colour::implicit_part);
  const auto name = [&](const char* what) { return reading.name({Colour::implicit_part}, embedded, what); };
  if (reading.seeks(Trait::limit)) {
    // This leaves |R(infinity)| to the A-stability.
    constexpr double idle_bound = 2;
    return linear_stability({part.tableau.a, embedded ? part.b_embedded : part.tableau.b}, reading.tolerance)
               .a_stable &&
           reading.keep(implicit_stability(embedded, true, idle_bound), name("A-stability"));
  }
  if (!reading.seeks(Trait::equation) || !is_lower_triangular(part.tableau.a)) return false;
  constexpr double any_bound = 1e3;
  // These residuals are divided by the product of the diagonal entries.
  const double miss = std::min(100 * reading.tolerance, near_share);
  const bool bounded =
      reading.keep_if_near(implicit_stability(embedded, false, any_bound), name("bounded R(infinity)"), miss);
  return reading.keep_if_near(implicit_stability(embedded, false, 0), name("R(infinity) = 0"), miss) ||
         bounded;
}

bool read_stability(Reading& reading) {
  if (reading.rounded()) {
    const bool of_method = keep_near_stability(reading, false);
    return keep_near_stability(reading, true) || of_method;
  }
  if (!reading.scheme.implicit_part) return false;
  reading.spec.stability = reading.scheme.claims.stability;
  return reading.spec.stability == Stability::l_stable || read_stiff_decay(reading, false);
}

/// The objective may have asked for some already.
void impose_stability(const Problem& problem, Specification& spec) {
  spec.stability = std::max(spec.stability, problem.stability);
}

}  // namespace

ConstraintPointer implicit_stability(bool embedded, bool a_stable, double limit) {
  return std::make_shared<StiffDecay>(embedded, a_stable, limit);
}

const Constraint& stability_constraint() {
  static const ImplicitStability constraint;
  return constraint;
}

bool read_stiff_decay(Reading& reading, bool embedded) {
  // A smaller |R(infinity)| is the round-off of 0.
  constexpr double vanishing = 1e-12;
  const PartReport& part = reading.report(Colour::implicit_part);
  const std::optional<StabilityReport>& r = embedded ? part.embedded_stability : part.stability;
  if (!r) return false;
  if (const double limit = std::abs(r->verdict.r_infinity); std::isfinite(limit))
    reading.keep(implicit_stability(embedded, r->verdict.a_stable && embedded,
                                    limit < vanishing ? 0 : reading.ceiling(limit)));
  if (!r->verdict.a_stable) read_intervals(reading, {Colour::implicit_part, embedded});
  return true;
}

extern const Property stability_property = {
    .name = "stability",
    .meaning = "A- or L-stability and |R(infinity)|, or else the implicit part's intervals",
    .read = read_stability,
    .impose = impose_stability};

}  // namespace tabopt::optimizer
