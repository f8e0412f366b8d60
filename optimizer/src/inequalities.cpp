#include "inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/ssp.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "equalities.hpp"

namespace tabopt {
namespace {

/// A user's setting: for exact arithmetic, the decimal that was typed.
template <class Scalar>
Scalar number(double setting) {
  if constexpr (std::is_same_v<Scalar, Rational>) {
    return shortest_decimal(setting);
  } else {
    return setting;
  }
}

template <class Scalar>
void add_tvd(const Specification& spec, const std::vector<Scalar>& entries, std::vector<Scalar>& out) {
  const Shape& shape = spec.shape;
  const ShuOsherForm<Scalar> form = shu_osher_form(blend(shape.pair(entries), shape.thetas(entries)));
  for (const auto& [kind, row, column, value] : tvd_inequalities(form, entries[shape.radius()])) {
    if (kind != InequalityKind::diagonal) {
      out.push_back(value);
    } else if (!is_zero(value) && (row + 1 < form.diagonal.size() || shape.weights == shape.stages)) {
      out.push_back(value - number<Scalar>(spec.min_blend_diagonal));
    }
  }
}

template <class Scalar>
void add_ssp(const Specification& spec, const std::vector<Scalar>& entries, std::vector<Scalar>& out) {
  std::vector<Matrix<Scalar>> terms;
  for (const Colour part : spec.parts) {
    const double ratio = terms.empty() ? 1 : spec.ssp_ratio;
    terms.push_back(
        ssp_term(spec.shape.tableau(entries, part), entries[spec.shape.radius()] / number<Scalar>(ratio)));
  }
  const std::optional<CanonicalForm<Scalar>> form = canonical_form(terms);
  if (!form) return out.push_back(Scalar(-1));
  out.insert(out.end(), form->start.begin(), form->start.end());
  for (const Matrix<Scalar>& steps : form->steps) {
    for (std::size_t i = 0; i < steps.size(); ++i)
      out.insert(out.end(), steps.row(i).begin(), steps.row(i).end());
  }
}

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

/// Where the ratio is largest within [from, to]: a scan, then golden-section search around the best sample.
double place_of_largest_ratio(std::span<const double> coefficients, double from, double to) {
  constexpr int samples = 8;
  const double step = (to - from) / samples;
  double best = from;
  double largest = -infinity;
  for (int i = 0; i <= samples; ++i) {
    const double value = ratio_at(coefficients, from + i * step);
    if (value > largest) {
      largest = value;
      best = from + i * step;
    }
  }
  double lower = std::max(from, best - step);
  double upper = std::min(to, best + step);
  while (upper - lower > 1e-8) {
    const bool look_left = best - lower > upper - best;
    const double trial = best + 0.381966 * ((look_left ? lower : upper) - best);
    const double value = ratio_at(coefficients, trial);
    if (value > largest) {
      (look_left ? upper : lower) = best;
      best = trial;
      largest = value;
    } else {
      (look_left ? lower : upper) = trial;
    }
  }
  return best;
}

}  // namespace

void add_interval(const Traced& value, const Interval& range, std::vector<Traced>& out) {
  if (std::isfinite(range.lower)) out.push_back(value - range.lower);
  if (std::isfinite(range.upper)) out.push_back(range.upper - value);
}

void add_abscissa_bounds(const Specification& spec, const std::vector<Traced>& entries,
                         std::vector<Traced>& out) {
  for (const Colour part : spec.parts) {
    if (spec.shared_abscissae && part == Colour::explicit_part) continue;
    for (const Traced& c : row_sums(spec.shape.tableau(entries, part).a)) {
      if (!is_zero(c)) add_interval(c, spec.abscissae, out);
    }
  }
}

template <class Scalar>
void add_certificate(const Specification& spec, const std::vector<Scalar>& entries,
                     std::vector<Scalar>& out) {
  if (spec.certificate == Certificate::tvd) add_tvd(spec, entries, out);
  if (spec.certificate == Certificate::ssp) add_ssp(spec, entries, out);
}

template void add_certificate(const Specification&, const std::vector<Traced>&, std::vector<Traced>&);
template void add_certificate(const Specification&, const std::vector<Rational>&, std::vector<Rational>&);

void add_a_stability(const Specification& spec, const std::vector<Traced>& entries,
                     std::vector<Traced>& out) {
  const Tableau<Traced> tableau = spec.shape.tableau(entries, Colour::implicit_part);
  if (spec.stability == Stability::none || !is_lower_triangular(tableau.a)) return;
  // In x = y^2, the order conditions make |P|^2 and |Q|^2 agree below this power. Without those terms the
  // ratio is 1 only where the constraint binds, and not trivially at y = 0.
  const std::size_t lowest = spec.order / 2 + 1;
  const std::size_t highest = implicit_stage_count(spec);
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
    add_at(Tape::place_of_minimum(coefficients,
                                  [from = edge(i), to = edge(i + 1)](std::span<const double> values) {
                                    return place_of_largest_ratio(values, from, to);
                                  }));
  }
}

}  // namespace tabopt
