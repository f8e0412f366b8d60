#include <cmath>
#include <functional>

#include <tabopt/optimizer/formula.hpp>
#include <tabopt/tableau/exact.hpp>

namespace tabopt {
namespace {

using ExactValue = std::shared_ptr<const CoefficientValue>;

ExactValue exact_value(Rational number) {
  return std::make_shared<const CoefficientValue>(CoefficientValue{std::move(number)});
}

template <class Operation>
Exact combined(const Exact& x, const Exact& y, Operation operation) {
  if (x.value() == nullptr || y.value() == nullptr) return Exact(ExactValue());
  return Exact(exact_value(operation(x.value()->number, y.value()->number)));
}

}  // namespace

Exact::Exact(double constant)
    : value_(std::isfinite(constant) ? exact_value(shortest_decimal(constant)) : nullptr) {}

Exact operator+(const Exact& x, const Exact& y) {
  return combined(x, y, std::plus());
}

Exact operator-(const Exact& x, const Exact& y) {
  return combined(x, y, std::minus());
}

Exact operator*(const Exact& x, const Exact& y) {
  return combined(x, y, std::multiplies());
}

Exact operator/(const Exact& x, const Exact& y) {
  return is_zero(y) ? Exact(ExactValue()) : combined(x, y, std::divides());
}

bool is_zero(const Exact& x) {
  return x.value() != nullptr && x.value()->number == 0;
}

}  // namespace tabopt
