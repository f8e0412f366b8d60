#pragma once

#include <complex>
#include <cstddef>

#include <tabopt/tableau/polynomial.hpp>

namespace tabopt::optimizer {

/// Proves bounds on |R| along straight lines, for a polynomial R of high degree. There exact arithmetic
/// needs numbers of thousands of digits. This works on integers of a few hundred bits, and subtracts a bound
/// on all that it has rounded off, so what it proves is true.
class SegmentProof {
 public:
  /// R is p / p(0).
  explicit SegmentProof(Polynomial p) : p_(std::move(p)) {}

  /// The largest t up to `last` such that |R(from + u (to - from))| <= level + 1e-30 is proved for all u from
  /// `first` to t, where 0 <= first <= last <= 1. It is short of the true one by a few units of rounding.
  [[nodiscard]] double bounded_until(std::complex<double> from, std::complex<double> to,
                                     const Rational& level, double first = 0, double last = 1) const;

 private:
  Polynomial p_;
};

}  // namespace tabopt::optimizer
