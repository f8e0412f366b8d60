#include <fmt/format.h>

#include <tabopt/tableau/stability_polynomials.hpp>

#include "design/messages.hpp"
#include "families/families.hpp"
#include "properties/properties.hpp"
#include "properties/rays.hpp"

namespace tabopt::optimizer {
namespace {

/// The search follows an infinite interval this far. The certificate is for all of it.
constexpr double longest_ray = 1000;

class IntervalFloor final : public Constraint {
 public:
  IntervalFloor(Method method, bool real, double length) : method_(method), real_(real), length_(length) {}

  [[nodiscard]] std::string name() const override {
    return fmt::format("the {}{} interval{}", method_.embedded ? "embedded method's " : "",
                       real_ ? "real" : "imaginary",
                       method_.part == Colour::implicit_part ? " of the implicit part" : "");
  }

  using Constraint::inequalities;
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    add_ray_stability(
        triangular_stability_function(spec.layout.tableau(entries, method_.part, method_.embedded)),
        method_.embedded ? spec.embedded_order : spec.order, {real_ ? -1.0 : std::complex<double>(0, 1)},
        std::min(length_, longest_ray), out);
  }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    const StabilityPolynomials r =
        stability_polynomials(spec.layout.tableau(entries, method_.part, method_.embedded));
    return (real_ ? real_stability_interval(r, tolerance) : imaginary_stability_interval(r, tolerance)) >=
           length_;
  }

 private:
  Method method_;
  bool real_;
  double length_;
};

void check_intervals(const Problem& problem) {
  if (!problem.min_real_interval && !problem.min_imaginary_interval) return;
  require(definition_of(problem.family).has_explicit,
          "`min_real_interval` and `min_imaginary_interval` are about an explicit tableau, and this `family` "
          "has none");
  const int degree = problem.stages - (problem.fsal || problem.stiffly_accurate ? 1 : 0);
  require(
      problem.min_real_interval.value_or(0) <= 2 * degree * degree,
      fmt::format(
          "`min_real_interval` cannot pass {}: no polynomial of degree {} reaches further than Chebyshev's",
          2 * degree * degree, degree));
  require(problem.min_imaginary_interval.value_or(0) <= degree - 1,
          fmt::format(
              "`min_imaginary_interval` cannot pass {} with a polynomial of degree {} (Vichnevetsky, 1983)",
              degree - 1, degree));
  if (degree != problem.order || degree > 4) return;
  // The polynomial is then Taylor's, which a Horner scheme has too.
  Tableau<Coefficient> horner = zero_tableau<Coefficient>(degree);
  horner.b.back() = Coefficient("1");
  for (int i = 1; i < degree; ++i) horner.a(i, i - 1) = Coefficient(fmt::format("1/{}", degree + 1 - i));
  const StabilityPolynomials r = stability_polynomials(horner);
  const double real = real_stability_interval(r, 0);
  const double imaginary = imaginary_stability_interval(r, 0);
  require(problem.min_real_interval.value_or(0) <= real &&
              problem.min_imaginary_interval.value_or(0) <= imaginary,
          fmt::format("every method of order {} with these stages has the real interval {:.4f} and the "
                      "imaginary interval {:.4f}; raise `stages`",
                      degree, real, imaginary));
}

void impose_real_interval(const Problem& problem, Specification& spec) {
  if (problem.min_real_interval)
    spec.constraints.push_back(real_interval_floor({}, *problem.min_real_interval));
}

void impose_imaginary_interval(const Problem& problem, Specification& spec) {
  if (problem.min_imaginary_interval)
    spec.constraints.push_back(imaginary_interval_floor({}, *problem.min_imaginary_interval));
}

bool keep_interval(Reading& reading, Method method, bool real) {
  if (!reading.seeks(Trait::limit) || !reading.has_weights(method.part, method.embedded)) return false;
  const auto floor_on = [&](double length) { return std::make_shared<IntervalFloor>(method, real, length); };
  if (reading.rounded()) {
    const Part& part = part_of(reading.scheme, method.part);
    const StabilityPolynomials r =
        stability_polynomials({part.tableau.a, method.embedded ? part.b_embedded : part.tableau.b});
    return reading.keep_near_limit(
        reading.name({method.part}, method.embedded, real ? "real interval" : "imaginary interval"),
        [&](double miss) {
          return real ? real_stability_interval(r, miss) : imaginary_stability_interval(r, miss);
        },
        floor_on);
  }
  const PartReport& part = reading.report(method.part);
  const std::optional<StabilityReport>& r = method.embedded ? part.embedded_stability : part.stability;
  const double length = !r ? 0 : real ? r->real_interval : r->imaginary_interval;
  return length > 0 && reading.keep(floor_on(reading.floor(length)));
}

bool read_real_interval(Reading& reading) {
  return keep_interval(reading, {}, true);
}

bool read_imaginary_interval(Reading& reading) {
  return keep_interval(reading, {}, false);
}

}  // namespace

ConstraintPointer real_interval_floor(Method method, double length) {
  return std::make_shared<IntervalFloor>(method, true, length);
}

ConstraintPointer imaginary_interval_floor(Method method, double length) {
  return std::make_shared<IntervalFloor>(method, false, length);
}

void read_intervals(Reading& reading, Method method) {
  for (const bool real : {true, false}) keep_interval(reading, method, real);
}

extern const Property real_interval_property = {.name = "real-interval",
                                                .meaning = "of the explicit part",
                                                .read = read_real_interval,
                                                .check = check_intervals,
                                                .impose = impose_real_interval};
extern const Property imaginary_interval_property = {.name = "imaginary-interval",
                                                     .meaning = "of the explicit part",
                                                     .read = read_imaginary_interval,
                                                     .impose = impose_imaginary_interval};

}  // namespace tabopt::optimizer
