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

  /// Whether a standing constraint has anything to ask of this specification.
  [[nodiscard]] virtual bool applies(const Specification& /*spec*/) const { return true; }
  /// Whether its inequalities are those of the TVD or SSP certificate.
  [[nodiscard]] virtual bool is_certificate() const { return false; }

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

  /// States the property in the scheme, if files have a key for it: a claim, or a family's own coefficients.
  /// `verify` then certifies it.
  virtual void claim(const Specification& /*spec*/, const std::vector<Coefficient>& /*entries*/,
                     Scheme& /*scheme*/) const {}

  /// Certifies what no claim covers: inequalities exactly, and equations to `tolerance`.
  [[nodiscard]] virtual bool holds(const Specification& /*spec*/, const std::vector<Coefficient>& /*entries*/,
                                   double /*tolerance*/) const {
    return true;
  }
};

using ConstraintPointer = std::shared_ptr<const Constraint>;

/// The standing constraints, which read a specification's fields, and then its own.
std::vector<const Constraint*> constraints_of(const Specification& spec);

/// Appends the two quantities that keep `value` within `range`.
void add_interval(const Traced& value, const Interval& range, TracedRows& out);

}  // namespace tabopt::optimizer
