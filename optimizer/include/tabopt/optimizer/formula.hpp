#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <tabopt/optimizer/traced.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme.hpp>

// What the properties and objectives of design.hpp are written in.

namespace tabopt {

using optimizer::Traced;

/// The rational number in which a formula is certified. It has the operations of Traced, but for the root.
class Exact {
 public:
  /// The shortest decimal that reads back as `constant`, so 0.1 is one tenth. Write a third as Scalar(1) / 3.
  Exact(double constant = 0);
  explicit Exact(std::shared_ptr<const CoefficientValue> value) : value_(std::move(value)) {}

  /// Null after a division by 0. A row with such a value does not hold.
  [[nodiscard]] const CoefficientValue* value() const { return value_.get(); }

  friend Exact operator+(const Exact& x, const Exact& y);
  friend Exact operator-(const Exact& x, const Exact& y);
  friend Exact operator*(const Exact& x, const Exact& y);
  friend Exact operator/(const Exact& x, const Exact& y);
  friend Exact operator-(const Exact& x) { return Exact() - x; }
  friend bool is_zero(const Exact& x);
  Exact& operator+=(const Exact& y) { return *this = *this + y; }
  Exact& operator-=(const Exact& y) { return *this = *this - y; }
  Exact& operator*=(const Exact& y) { return *this = *this * y; }
  Exact& operator/=(const Exact& y) { return *this = *this / y; }

 private:
  std::shared_ptr<const CoefficientValue> value_;
};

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

/// Some numbers as a function of the tableaux.
template <class Scalar>
using Formula = std::function<std::vector<Scalar>(const Tableaux<Scalar>&)>;

/// The same as a black box, such as a run of a solver. It is differentiated by central differences.
struct Callback {
  std::size_t outputs = 1;
  /// It fails by returning nothing, or a number that is not finite; the search then avoids that point. It is
  /// called from several threads at once, also on tableaux that miss the order conditions. An exception ends
  /// the search, and reaches its caller.
  std::function<std::optional<std::vector<double>>(const Tableaux<double>&)> evaluate;
  /// The change of an entry for a difference. The best is about the cube root of the outputs' relative noise.
  double difference = 1e-5;
};

}  // namespace tabopt
