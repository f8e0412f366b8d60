#include <algorithm>
#include <functional>
#include <utility>

#include <tabopt/tableau/polynomial.hpp>

namespace tabopt {
namespace {

constexpr int double_root_bits = 200;
constexpr long routh_bits = 4000;

/// x += y z, without a temporary.
void add_product(Integer& x, const Integer& y, const Integer& z) {
  mpz_addmul(x.backend().data(), y.backend().data(), z.backend().data());
}

Rational power_of_two(long exponent) {
  const Rational power(Integer(1) << std::abs(exponent));
  return exponent < 0 ? 1 / power : power;
}

/// An e such that all roots have |x| < 2^e, after Fujiwara.
long root_bound_exponent(const Polynomial& p) {
  long exponent = 0;
  const auto n = static_cast<long>(p.size()) - 1;
  for (long k = 0; k < n; ++k) {
    if (p[k] != 0) exponent = std::max(exponent, (bit_length(p[k]) - bit_length(p[n])) / (n - k) + 3);
  }
  return exponent;
}

/// p(x) becomes p(x + shift).
void translate(Polynomial& p, const Integer& shift) {
  for (std::size_t i = 0; i + 1 < p.size(); ++i) {
    for (std::size_t k = p.size() - 1; k > i; --k) add_product(p[k - 1], p[k], shift);
  }
}

/// p(x) becomes p(factor x).
void stretch(Polynomial& p, const Integer& factor) {
  Integer power = 1;
  for (Integer& coefficient : p) {
    coefficient *= power;
    power *= factor;
  }
}

int sign_at(const Polynomial& p, const Rational& x) {
  const Integer top = numerator(x);
  const auto shift = bit_length(denominator(x)) - 1;
  Integer value = 0;
  for (std::size_t k = p.size(); k-- > 0;) value = value * top + (p[k] << shift * (p.size() - 1 - k));
  return value.sign();
}

/// A positive multiple of p(from + (to - from) / (1 + x)) (1 + x)^n, for two binary fractions.
Polynomial on_interval(Polynomial p, const Rational& from, const Rational& to) {
  const Integer scale = std::max<Integer>(denominator(from), denominator(to));
  for (std::size_t k = 0; k < p.size(); ++k) p[k] <<= (bit_length(scale) - 1) * (p.size() - 1 - k);
  if (from != 0) translate(p, numerator(from * scale));
  stretch(p, numerator((to - from) * scale));
  std::reverse(p.begin(), p.end());
  translate(p, 1);
  return p;
}

/// The signs, with zeros and repeats left out, of the Bernstein coefficients between two binary fractions.
/// The first is that of the polynomial just above `from`, and each further one allows for one root.
std::vector<int> bernstein_signs(const Polynomial& polynomial, const Rational& from, const Rational& to) {
  const Polynomial p = on_interval(polynomial, from, to);
  std::vector<int> signs;
  for (auto k = p.rbegin(); k != p.rend(); ++k) {
    if (*k != 0 && (signs.empty() || signs.back() != k->sign())) signs.push_back(k->sign());
  }
  return signs;
}

/// Halves the exponent's range while that is wide, and the interval itself after that.
Rational split_point(const Rational& from, const Rational& to) {
  if (to <= 4 * from) return (from + to) / 2;
  return from * power_of_two((bit_length(numerator(to / from)) - 1) / 2);
}

bool is_narrow(const Rational& from, const Rational& to, int bits) {
  return (to - from) * power_of_two(bits) <= from;
}

std::optional<Rational> first_negative_between(const Polynomial& p, Rational from, Rational to, int bits) {
  const std::vector<int> signs = bernstein_signs(p, from, to);
  if (signs.front() < 0) return from;
  if (signs.size() == 1) return std::nullopt;
  if (signs.size() == 2) {
    while (!is_narrow(from, to, bits)) {
      const Rational middle = split_point(from, to);
      (sign_at(p, middle) < 0 ? to : from) = middle;
    }
    return from;
  }
  if (signs.back() < 0 && is_narrow(from, to, bits)) return from;
  if (is_narrow(from, to, double_root_bits)) return std::nullopt;
  const Rational middle = split_point(from, to);
  if (auto found = first_negative_between(p, from, middle, bits)) return found;
  return first_negative_between(p, middle, to, bits);
}

void make_primitive(Polynomial& p) {
  Integer content = 0;
  for (const Integer& x : p) content = gcd(content, x);
  if (content <= 1) return;
  for (Integer& x : p) x /= content;
}

/// Euclid's algorithm on pseudo-remainders. `reduce` keeps their coefficients small.
Polynomial common_divisor(Polynomial a, Polynomial b, const std::function<void(Polynomial&)>& reduce) {
  const auto tidy = [&](Polynomial& p) {
    reduce(p);
    trim(p);
  };
  for (tidy(a), tidy(b); !b.empty(); std::swap(a, b)) {
    while (a.size() >= b.size()) {
      const Integer factor = -a.back();
      for (Integer& x : a) x *= b.back();
      for (std::size_t k = 0; k < b.size(); ++k) add_product(a[a.size() - b.size() + k], factor, b[k]);
      trim(a);
    }
    tidy(a);
  }
  return a;
}

/// Divides by the power of 2 that leaves the smallest entry `routh_bits` long.
void shorten(Polynomial& row) {
  std::optional<long> shortest;
  for (const Integer& x : row) {
    if (x != 0) shortest = std::min(shortest.value_or(bit_length(x)), bit_length(x));
  }
  if (shortest.value_or(0) <= routh_bits) return make_primitive(row);
  for (Integer& x : row) x >>= *shortest - routh_bits;
}

}  // namespace

void trim(Polynomial& p) {
  while (!p.empty() && p.back() == 0) p.pop_back();
}

Polynomial reversed_characteristic_polynomial(const Matrix<Integer>& a) {
  Polynomial determinant = {1};
  for (std::size_t n = 0; n < a.size(); ++n) {
    // Bordering the leading block M by a column u and a row v multiplies the determinant by the power series
    // 1 - a_nn z - sum of (v . M^k u) z^(k + 2).
    Polynomial series = {1, -a(n, n)};
    std::vector<Integer> krylov(n);
    for (std::size_t i = 0; i < n; ++i) krylov[i] = a(i, n);
    for (std::size_t k = 0; k < n; ++k) {
      std::vector<Integer> next(n + 1);
      for (std::size_t i = 0; i <= n; ++i) {
        for (std::size_t j = 0; j < n; ++j) add_product(next[i], a(i, j), krylov[j]);
      }
      series.push_back(-next[n]);
      krylov = std::move(next);
    }
    Polynomial product(n + 2);
    for (std::size_t i = 0; i <= n; ++i) {
      for (std::size_t j = 0; i + j < n + 2; ++j) add_product(product[i + j], determinant[i], series[j]);
    }
    determinant = std::move(product);
  }
  return determinant;
}

Polynomial reflected(Polynomial p) {
  for (std::size_t k = 1; k < p.size(); k += 2) p[k] = -p[k];
  return p;
}

std::optional<Rational> first_negative(Polynomial p, int bits) {
  trim(p);
  p.erase(p.begin(), std::find_if(p.begin(), p.end(), [](const Integer& x) { return x != 0; }));
  if (std::none_of(p.begin(), p.end(), [](const Integer& x) { return x < 0; })) return std::nullopt;
  if (p.front() < 0) return Rational(0);
  const Rational least = power_of_two(-root_bound_exponent({p.rbegin(), p.rend()}));
  return first_negative_between(p, least, power_of_two(root_bound_exponent(p) + 1), bits);
}

bool is_nonnegative_up_to(Polynomial p, const Rational& end) {
  trim(p);
  return !first_negative(on_interval(std::move(p), 0, end), 0);
}

Rational last_positive_before(Polynomial p, const Rational& end) {
  trim(p);
  for (Integer& x : p) x = -x;
  const std::optional<Rational> x = first_negative(on_interval(std::move(p), 0, end));
  return x ? end / (1 + *x) : Rational(0);
}

bool is_hurwitz(const Polynomial& p) {
  Polynomial upper;
  Polynomial lower;
  for (std::size_t k = 0; k < p.size(); ++k) (k % 2 == 0 ? upper : lower).push_back(p[k] * p[0].sign());
  if (upper.empty() || upper[0] == 0) return false;
  while (!lower.empty()) {
    if (lower[0] <= 0) return false;
    Polynomial next;
    for (std::size_t k = 1; k < upper.size(); ++k) {
      next.push_back(lower[0] * upper[k] - (k < lower.size() ? upper[0] * lower[k] : Integer(0)));
    }
    shorten(next);
    upper = std::exchange(lower, std::move(next));
  }
  return true;
}

Polynomial without_common_factors(const Polynomial& q, const Polynomial& p) {
  // Polynomials that are coprime modulo a prime are coprime, and that is quick to find out.
  const Integer prime = (Integer(1) << 127) - 1;
  const auto modulo_prime = [&](Polynomial& f) {
    for (Integer& x : f) x %= prime;
  };
  if (q.back() % prime != 0 && common_divisor(q, p, modulo_prime).size() == 1) return q;

  const Polynomial divisor = common_divisor(q, p, make_primitive);
  Polynomial rest = q;
  Polynomial quotient(q.size() - divisor.size() + 1);
  for (std::size_t k = quotient.size(); k-- > 0;) {
    quotient[k] = rest[k + divisor.size() - 1] / divisor.back();
    for (std::size_t j = 0; j < divisor.size(); ++j) rest[k + j] -= quotient[k] * divisor[j];
  }
  return quotient;
}

}  // namespace tabopt
