#include <algorithm>
#include <cmath>
#include <limits>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/polynomial.hpp>

namespace tabopt::analysis {
namespace {

std::recursive_mutex& precision_mutex() {
  static std::recursive_mutex mutex;
  return mutex;
}

/// MPFR keeps a cache for each thread, which leaks unless the thread frees it before it ends.
struct CacheOwner {
  ~CacheOwner() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
};

double at_least_tiny(double nearest, int sign) {
  return nearest == 0 ? sign * std::numeric_limits<double>::denorm_min() : nearest;
}

}  // namespace

WorkingPrecision::WorkingPrecision(int digits, double guard_digits)
    : lock_(precision_mutex()), previous_(Real::default_precision()), noise_(power_of_ten(-digits)) {
  const thread_local CacheOwner owner;
  const double total = digits + std::ceil(guard_digits) + 10;
  Real::default_precision(static_cast<unsigned>(total));
  words_ = total / 19;
}

WorkingPrecision::~WorkingPrecision() {
  Real::default_precision(previous_);
}

Real real_of(const Rational& x) {
  Real real;
  mpfr_set_q(real.backend().data(), x.backend().data(), MPFR_RNDN);
  return real;
}

Rational rational_of(const Real& x) {
  Rational rational;
  mpfr_get_q(rational.backend().data(), x.backend().data());
  return rational;
}

double reported(const Real& x) {
  return at_least_tiny(mpfr_get_d(x.backend().data(), MPFR_RNDN), x.sign());
}

double reported(const Rational& x) {
  return at_least_tiny(nearest_double(x), x.sign());
}

double decimal_exponent(const Rational& x) {
  return std::log10(2.0) * static_cast<double>(bit_length(numerator(x)) - bit_length(denominator(x)));
}

double product_cost(double words) {
  return 40 + 2.5 * std::pow(words, 1.6);
}

std::vector<Coefficient> entries_of(const Method<Coefficient>& method) {
  std::vector<Coefficient> entries;
  for (const Tableau<Coefficient>& part : method) {
    for (std::size_t i = 0; i < part.stages(); ++i) {
      entries.insert(entries.end(), part.a.row(i).begin(), part.a.row(i).end());
    }
    entries.insert(entries.end(), part.b.begin(), part.b.end());
  }
  return entries;
}

std::optional<Integer> common_denominator(const std::vector<Coefficient>& entries, double max_words) {
  Integer common = 1;
  for (const Coefficient& x : entries) {
    if (!x.is_rational()) return std::nullopt;
    common = lcm(common, Integer(denominator(x.value().number)));
    if (bit_length(common) > 64 * max_words) return std::nullopt;
  }
  return common;
}

bool can_eliminate_exactly(const std::vector<Coefficient>& entries, std::size_t rows) {
  // Each of the n^3 steps works on numbers n times as long as an entry over the common denominator.
  const auto n = static_cast<double>(rows);
  const double max_words = std::pow(3e9 / (n * n * n), 1 / 1.6) / n;
  double largest = 0;
  for (const Coefficient& x : entries) largest = std::max(largest, decimal_exponent(x.value().number));
  return common_denominator(entries, max_words - largest / 19).has_value();
}

double growth_per_stage(const Method<Coefficient>& method) {
  double largest = 0;
  for (const Coefficient& x : entries_of(method))
    largest = std::max(largest, decimal_exponent(x.value().number));
  // A method whose weights are all 0 has no stage left once the unused ones are dropped.
  return largest + std::log10(2.0 * std::max<std::size_t>(method.front().stages(), 1));
}

}  // namespace tabopt::analysis

namespace tabopt {

using analysis::Real;

template <>
Real dot(const std::span<const Real>& row, const std::vector<Real>& x) {
  Real sum;
  Real term;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (row[j].is_zero()) continue;
    mpfr_mul(term.backend().data(), row[j].backend().data(), x[j].backend().data(), MPFR_RNDN);
    mpfr_add(sum.backend().data(), sum.backend().data(), term.backend().data(), MPFR_RNDN);
  }
  return sum;
}

}  // namespace tabopt
