#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include <boost/multiprecision/mpfr.hpp>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/tableau.hpp>

// Multiprecision arithmetic that the tableau and verify libraries share. It is no part of their interface.

namespace tabopt::analysis {

/// One tableau, or the explicit and the implicit one of a pair.
template <class Scalar>
using Method = std::vector<Tableau<Scalar>>;

/// A floating-point number of the precision that the enclosing WorkingPrecision sets.
using Real = boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<0>,
                                           boost::multiprecision::et_off>;

/// Sets the precision of Real for a scope. Boost keeps one precision for all threads, so this also keeps
/// other threads out.
class WorkingPrecision {
 public:
  /// Results are to be good to 10^-digits, although errors may grow by 10^guard_digits on the way.
  explicit WorkingPrecision(int digits, double guard_digits = 0);
  ~WorkingPrecision();
  WorkingPrecision(const WorkingPrecision&) = delete;
  WorkingPrecision& operator=(const WorkingPrecision&) = delete;

  /// 10^-digits: anything smaller cannot be told from 0.
  [[nodiscard]] const Rational& noise() const { return noise_; }
  /// The length of a Real in 64-bit words.
  [[nodiscard]] double words() const { return words_; }

 private:
  std::unique_lock<std::recursive_mutex> lock_;
  unsigned previous_;
  Rational noise_;
  double words_;
};

Real real_of(const Rational& x);
Rational rational_of(const Real& x);

inline Real to_real(const Coefficient& x) {
  return real_of(x.value().number);
}

inline long double to_extended(const Coefficient& x) {
  return mpfr_get_ld(to_real(x).backend().data(), MPFR_RNDN);
}

/// The nearest double, but never 0 for a number that is not.
double reported(const Real& x);
double reported(const Rational& x);

/// log10 |x| to within 1, however large or small x is.
double decimal_exponent(const Rational& x);

/// Roughly the nanoseconds that a product of two numbers this many 64-bit words long takes. Budgets are
/// counted in these and not read from a clock, so that a report is the same on every machine.
double product_cost(double words);

/// The entries of the matrices and the weights.
std::vector<Coefficient> entries_of(const Method<Coefficient>& method);

/// The least common denominator; empty when an entry is irrational, or when it is longer than `max_words`.
std::optional<Integer> common_denominator(const std::vector<Coefficient>& entries, double max_words);

/// Whether a triangular elimination of this many rows over these entries is affordable in exact arithmetic.
bool can_eliminate_exactly(const std::vector<Coefficient>& entries, std::size_t rows);

/// log10 of a bound on the sum of the absolute values in any row or weights; at least 0.
double growth_per_stage(const Method<Coefficient>& method);

template <class Convert>
auto map_method(const Method<Coefficient>& method, Convert convert) {
  return map_entries(method, [&](const Tableau<Coefficient>& part) { return map_entries(part, convert); });
}

}  // namespace tabopt::analysis

namespace tabopt {

/// Most of the time goes into this sum, so it does without a temporary for each term.
template <>
analysis::Real dot(const std::span<const analysis::Real>& row, const std::vector<analysis::Real>& x);

}  // namespace tabopt
