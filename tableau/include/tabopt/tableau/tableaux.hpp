#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

/// The one or two tableaux of a scheme.
template <class Scalar>
class Tableaux {
 public:
  Tableaux(std::optional<Tableau<Scalar>> explicit_tableau, std::optional<Tableau<Scalar>> implicit_tableau)
      : explicit_(std::move(explicit_tableau)), implicit_(std::move(implicit_tableau)) {}

  [[nodiscard]] bool has_explicit() const { return explicit_.has_value(); }
  [[nodiscard]] bool has_implicit() const { return implicit_.has_value(); }
  [[nodiscard]] std::size_t stages() const {
    return (explicit_ ? explicit_part() : implicit_part()).stages();
  }

  /// Throws InputError if the scheme has none.
  [[nodiscard]] const Tableau<Scalar>& explicit_part() const {
    if (!explicit_) throw InputError("a property or objective reads the explicit tableau, and there is none");
    return *explicit_;
  }
  /// Throws InputError if the scheme has none.
  [[nodiscard]] const Tableau<Scalar>& implicit_part() const {
    if (!implicit_) throw InputError("a property or objective reads the implicit tableau, and there is none");
    return *implicit_;
  }

 private:
  std::optional<Tableau<Scalar>> explicit_;
  std::optional<Tableau<Scalar>> implicit_;
};

/// The shortest decimal that reads back as `x`.
Coefficient to_coefficient(double x);

/// A scheme's tableaux in the nearest doubles. A single method is explicit or implicit by its matrix,
/// whichever part holds it.
Tableaux<double> rounded_tableaux(const Scheme& scheme);

/// The work of one step of a diagonally implicit scheme: its implicit solves, or if it has none its
/// evaluations. No weight or stage reads a first-same-as-last stage, so that counts once.
int work_per_step(const Tableaux<double>& tableaux);

}  // namespace tabopt
