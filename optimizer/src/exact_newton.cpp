#include "exact_newton.hpp"

#include <algorithm>
#include <numeric>

#include "equalities.hpp"
#include "linear_algebra.hpp"
#include "parametrisation.hpp"

namespace tabopt {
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

/// The derivatives of `equalities`, row for row. The model itself has dropped the rows that vanish.
Rows equality_jacobian(const Specification& spec, const Model& butcher, const Point& x) {
  const Tape tape(x.size(), [&](std::span<const Traced> unknowns) {
    return equalities(spec, butcher.entries.replay(unknowns));
  });
  Evaluator evaluator(tape);
  evaluator.values(x);
  Rows jacobian{tape.outputs(), x.size(), evaluator.jacobian()};
  for (double& entry : jacobian.values) entry = std::abs(entry) < 1e-14 ? 0 : entry;
  return jacobian;
}

}  // namespace

std::optional<std::vector<Coefficient>> refine_exactly(const Specification& spec, const Model& butcher,
                                                       const Point& x, int decimals) {
  const Parametrisation parametrisation(spec);
  const Rational unit = power_of_ten(-decimals);
  const Rows jacobian = equality_jacobian(spec, butcher, x);
  std::function<Point(const Point&)> solve;

  const Rational first_unit = power_of_ten(-std::min(decimals, 15));
  std::vector<Rational> unknowns =
      map_entries(x, [&](double value) { return rounded(Rational(value), first_unit); });
  Rational previous(1);
  for (int step = 1;; ++step) {
    const std::vector<Rational> entries = parametrisation.entries(unknowns);
    const std::vector<Rational> residuals = equalities(spec, entries);
    const Rational size = largest_size(residuals);
    if (size <= 10000 * unit) {
      std::vector<Coefficient> written;
      written.reserve(entries.size());
      for (std::size_t i = 0; i < entries.size(); ++i)
        written.push_back(spec.fixed[i] ? *spec.fixed[i] : exact_coefficient(entries[i]));
      return written;
    }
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

}  // namespace tabopt
