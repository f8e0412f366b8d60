#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <tabopt/optimizer/traced.hpp>
#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/scheme.hpp>
#include <tabopt/tableau/tableaux.hpp>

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
