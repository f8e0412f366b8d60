#pragma once

#include <span>
#include <string>
#include <vector>

#include "design/specification.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

using TracedRows = std::vector<Traced>;
struct ExactRows;  // Defined in formulas.hpp, so that this header needs no multiprecision types.

/// One property that a scheme must have. The search sees it as rows on a tape, and the certification checks
/// it on the digits that are written. Each function appends to its last argument.
class Constraint {
 public:
  virtual ~Constraint() = default;

  /// What to call it when it binds, such as "the real interval".
  [[nodiscard]] virtual std::string name() const = 0;

  /// Residuals that must be 0. The exact ones, which Newton's method drives to 1e-36, are the same rows.
  virtual void equalities(const Specification& /*spec*/, const TracedRows& /*entries*/,
                          TracedRows& /*out*/) const {}
  virtual void equalities(const Specification& /*spec*/, ExactRows& /*rows*/) const {}

  /// Quantities that must not be negative.
  virtual void inequalities(const Specification& /*spec*/, const TracedRows& /*entries*/,
                            TracedRows& /*out*/) const {}
  /// The same rows, if `has_exact_inequalities`. Where they leave no interior they are solved as equations.
  virtual void inequalities(const Specification& /*spec*/, ExactRows& /*rows*/) const {}
  [[nodiscard]] virtual bool has_exact_inequalities() const { return false; }

  /// States the property in the scheme's claims, if files have a key for it. `verify` then certifies it.
  virtual void claim(const Specification& /*spec*/, const std::vector<Coefficient>& /*entries*/,
                     Scheme& /*scheme*/) const {}

  /// Certifies what no claim covers: inequalities exactly, and equations to `tolerance`.
  [[nodiscard]] virtual bool holds(const Specification& /*spec*/, const std::vector<Coefficient>& /*entries*/,
                                   double /*tolerance*/) const {
    return true;
  }
};

/// The standing constraints, which read a specification's fields, and then its own.
std::vector<const Constraint*> constraints_of(const Specification& spec);

const Constraint& simplifying_constraint();
const Constraint& order_constraint();
const Constraint& dense_order_constraint();
const Constraint& tvd_constraint();
const Constraint& ssp_constraint();
const Constraint& abscissa_constraint();
const Constraint& stability_constraint();

/// How some fields of a Problem become constraints.
struct Property {
  /// Throws InputError with the reason if the fields contradict the rest of the problem.
  void (*check)(const Problem& problem);
  void (*impose)(const Problem& problem, Specification& spec);
};

std::span<const Property> all_properties();

/// Appends the two quantities that keep `value` within `range`.
void add_interval(const Traced& value, const Interval& range, TracedRows& out);

}  // namespace tabopt::optimizer
