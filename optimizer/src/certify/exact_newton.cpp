#include "certify/exact_newton.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/formulas.hpp"
#include "design/parametrisation.hpp"
#include "numerics/linear_algebra.hpp"

namespace tabopt::optimizer {
namespace {

Rational rounded(const Rational& x, const Rational& unit) {
  const Rational shifted = abs(x) / unit + Rational(1) / 2;
  return x.sign() * Rational(Integer(numerator(shifted)) / Integer(denominator(shifted))) * unit;
}

Rational largest_size(const std::vector<Rational>& values) {
  Rational largest;
  for (const Rational& value : values) largest = std::max(largest, abs(value));
  return largest;
}

/// The equalities of all constraints, or those of their inequalities that are formulas.
template <class Scalar>
std::vector<Scalar> rows_of(const Specification& spec, const std::vector<Scalar>& entries, bool equalities) {
  std::vector<Scalar> out;
  for (const Constraint* constraint : constraints_of(spec)) {
    if (!equalities && !constraint->has_exact_inequalities()) continue;
    if constexpr (std::is_same_v<Scalar, Rational>) {
      ExactRows rows{entries, out};
      equalities ? constraint->equalities(spec, rows) : constraint->inequalities(spec, rows);
    } else {
      equalities ? constraint->equalities(spec, entries, out) : constraint->inequalities(spec, entries, out);
    }
  }
  return out;
}

/// The equalities, then the inequalities at the places `binding`.
template <class Scalar>
std::vector<Scalar> equations(const Specification& spec, const std::vector<Scalar>& entries,
                              const Indices& binding) {
  std::vector<Scalar> residuals = rows_of(spec, entries, true);
  const std::vector<Scalar> inequalities =
      binding.empty() ? std::vector<Scalar>() : rows_of(spec, entries, false);
  for (const std::size_t i : binding)
    residuals.push_back(i < inequalities.size() ? inequalities[i] : Scalar(1));
  return residuals;
}

/// The derivatives of `equations`, row for row. The model itself has dropped the rows that vanish.
Rows jacobian_of(const Specification& spec, const Model& butcher, const Point& x, const Indices& binding) {
  const Tape tape(x.size(), [&](std::span<const Traced> unknowns) {
    return equations(spec, butcher.entries.replay(unknowns), binding);
  });
  Evaluator evaluator(tape);
  evaluator.values(x);
  Rows jacobian{tape.outputs(), x.size(), evaluator.jacobian()};
  for (double& entry : jacobian.values) entry = std::abs(entry) < 1e-14 ? 0 : entry;
  return jacobian;
}

/// The unknowns at which `equations` holds to about `decimals` places.
std::optional<std::vector<Rational>> newton(const Specification& spec, const Parametrisation& parametrisation,
                                            const Rows& jacobian, const Point& x, const Indices& binding,
                                            int decimals) {
  const Rational unit = power_of_ten(-decimals);
  std::function<Point(const Point&)> solve;

  const Rational first_unit = power_of_ten(-std::min(decimals, 15));
  std::vector<Rational> unknowns =
      map_entries(x, [&](double value) { return rounded(Rational(value), first_unit); });
  Rational previous(1);
  for (int step = 1;; ++step) {
    const std::vector<Rational> residuals = equations(spec, parametrisation.entries(unknowns), binding);
    const Rational size = largest_size(residuals);
    if (size <= 10000 * unit) return unknowns;
    if (size > previous / 2 || x.empty()) return std::nullopt;
    previous = size;

    if (!solve) solve = pseudo_inverse(jacobian);
    const Point correction =
        solve(map_entries(residuals, [&](const Rational& r) { return nearest_double(r / size); }));
    const Rational step_unit = power_of_ten(-std::min(decimals, 16 * (step + 1)));
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (!std::isfinite(correction[j])) return std::nullopt;
      unknowns[j] = rounded(unknowns[j] - size * Rational(correction[j]), step_unit);
    }
  }
}

Indices binding_inequalities(const Specification& spec, const Model& butcher, const Point& x) {
  const Tape tape(x.size(), [&](std::span<const Traced> unknowns) {
    return rows_of(spec, butcher.entries.replay(unknowns), false);
  });
  return largest_above(map_entries(Evaluator(tape).values(x), std::negate()), -1e-7, tape.outputs());
}

/// A direction, with no entry above 1 in size, along which the last `count` rows rise unless they are
/// constant.
Point inward_direction(const Rows& jacobian, std::size_t count) {
  Point direction(jacobian.width);
  for (int pass = 0; pass < 50; ++pass) {
    Rows slow{0, jacobian.width, {}};
    std::vector<double> shortfalls;
    for (std::size_t i = jacobian.count - count; i < jacobian.count; ++i) {
      const std::span<const double> row = jacobian[i];
      const double length = std::sqrt(std::inner_product(row.begin(), row.end(), row.begin(), 0.0));
      const double rise = std::inner_product(row.begin(), row.end(), direction.begin(), 0.0);
      if (length < 1e-7 || rise > 1.001 * length) continue;
      for (const double entry : row) slow.values.push_back(entry / length);
      shortfalls.push_back(1 - rise / length);
      ++slow.count;
    }
    if (std::ranges::all_of(shortfalls, [](double shortfall) { return shortfall < 0.5; })) break;
    const Point step = damped_solve(slow, shortfalls, 1e-4);
    std::ranges::transform(direction, step, direction.begin(), std::plus());
  }
  double largest = 1;
  for (const double entry : direction) largest = std::max(largest, std::abs(entry));
  return map_entries(direction, [&](double entry) { return std::isfinite(entry) ? entry / largest : 0; });
}

}  // namespace

std::optional<std::vector<Coefficient>> refine_exactly(const Specification& spec, const Model& butcher,
                                                       const Point& x, int decimals) {
  const Parametrisation parametrisation(spec);
  const auto unknowns = newton(spec, parametrisation, jacobian_of(spec, butcher, x, {}), x, {}, decimals);
  if (!unknowns) return std::nullopt;
  return parametrisation.written(*unknowns);
}

std::optional<std::vector<Coefficient>> refine_on_face(const Specification& spec, const Model& butcher,
                                                       const Point& x, int decimals) {
  const Parametrisation parametrisation(spec);
  const Indices binding = binding_inequalities(spec, butcher, x);
  const Rows jacobian = jacobian_of(spec, butcher, x, binding);
  auto unknowns = newton(spec, parametrisation, jacobian, x, binding, decimals + 5);
  if (!unknowns) return std::nullopt;
  const Point inward = inward_direction(jacobian, binding.size());
  const Rational unit = power_of_ten(-decimals);
  for (std::size_t j = 0; j < x.size(); ++j)
    (*unknowns)[j] = rounded((*unknowns)[j] + 10000 * unit * Rational(inward[j]), unit);
  return parametrisation.written(*unknowns);
}

}  // namespace tabopt::optimizer
