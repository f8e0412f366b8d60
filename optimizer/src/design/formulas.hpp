#pragma once

#include <algorithm>
#include <type_traits>

#include <tabopt/tableau/exact.hpp>

#include "design/constraint.hpp"

namespace tabopt::optimizer {

struct ExactRows {
  const std::vector<Rational>& entries;
  std::vector<Rational>& out;
};

/// A user's setting: for exact arithmetic, the decimal that was typed.
template <class Scalar>
Scalar setting(double value) {
  if constexpr (std::is_same_v<Scalar, Rational>) {
    return shortest_decimal(value);
  } else {
    return value;
  }
}

/// Whether `value` lies between the decimals that were typed for the ends of `range`.
inline bool within(const Rational& value, const Interval& range) {
  const double nearest = nearest_double(value);
  if (nearest != range.lower && nearest != range.upper) return nearest > range.lower && nearest < range.upper;
  return (nearest != range.lower || value >= shortest_decimal(range.lower)) &&
         (nearest != range.upper || value <= shortest_decimal(range.upper));
}

/// A constraint whose rows are written once, as templates on the scalar. `Self` hides `equations`, `margins`
/// or both. Unless it hides `holds` too, those same formulas certify it in exact arithmetic.
template <class Self>
class Formulas : public Constraint {
 public:
  template <class Scalar>
  void equations(const Specification& /*spec*/, const std::vector<Scalar>& /*entries*/,
                 std::vector<Scalar>& /*out*/) const {}
  template <class Scalar>
  void margins(const Specification& /*spec*/, const std::vector<Scalar>& /*entries*/,
               std::vector<Scalar>& /*out*/) const {}

  void equalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    self().equations(spec, entries, out);
  }
  void equalities(const Specification& spec, ExactRows& rows) const override {
    self().equations(spec, rows.entries, rows.out);
  }
  void inequalities(const Specification& spec, const TracedRows& entries, TracedRows& out) const override {
    self().margins(spec, entries, out);
  }
  void inequalities(const Specification& spec, ExactRows& rows) const override {
    self().margins(spec, rows.entries, rows.out);
  }
  [[nodiscard]] bool has_exact_inequalities() const override { return true; }

  [[nodiscard]] bool holds(const Specification& spec, const std::vector<Coefficient>& entries,
                           double tolerance) const override {
    const std::vector<Rational> exact = map_entries(entries, to_rational);
    std::vector<Rational> residuals;
    std::vector<Rational> room;
    self().equations(spec, exact, residuals);
    self().margins(spec, exact, room);
    return std::ranges::all_of(residuals,
                               [&](const Rational& x) { return nearest_double(abs(x)) <= tolerance; }) &&
           std::ranges::all_of(room, [](const Rational& x) { return x >= 0; });
  }

 private:
  [[nodiscard]] const Self& self() const { return static_cast<const Self&>(*this); }
};

/// Formulas that state a claim, which `verify` certifies.
template <class Self>
class Claimed : public Formulas<Self> {
 public:
  [[nodiscard]] bool holds(const Specification& /*spec*/, const std::vector<Coefficient>& /*entries*/,
                           double /*tolerance*/) const override {
    return true;
  }
};

}  // namespace tabopt::optimizer
