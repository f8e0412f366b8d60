#include "polynomial/segment_proof.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {
namespace {

/// Of a fixed-point number after its binary point. The tolerance 1e-30 takes 100, and the rest keeps the
/// rounding errors far below it.
constexpr long fraction_bits = 140;
/// A point is held to so many bits after the binary point of the segment's scale. That holds a double exactly
/// unless one of its parts is below 1e-22 of that scale.
constexpr int segment_point_bits = 128;
/// Halvings after which an interval is given up. Its ends are then still doubles.
constexpr int most_halvings = 52;

mpz_ptr raw(Integer& x) {
  return x.backend().data();
}
mpz_srcptr raw(const Integer& x) {
  return x.backend().data();
}

struct ComplexPolynomial {
  Polynomial real;
  Polynomial imaginary;
};

/// q(from + t (to - from)) by Horner's rule, for |from| + |to - from| <= 1. Each of the n^2 roundings then
/// changes the value on [0, 1] by less than a unit.
ComplexPolynomial along_segment(const Polynomial& q, std::complex<double> from, std::complex<double> to) {
  const auto fixed = [](double x) { return Integer(std::ldexp(x, segment_point_bits)); };
  const Integer from_x = fixed(from.real());
  const Integer from_y = fixed(from.imag());
  const Integer along_x = fixed(to.real()) - from_x;
  const Integer along_y = fixed(to.imag()) - from_y;
  ComplexPolynomial line{Polynomial(q.size()), Polynomial(q.size())};
  Integer x;
  Integer y;
  const auto add_term = [&](std::size_t k, const Integer& factor_x, const Integer& factor_y) {
    mpz_addmul(raw(x), raw(line.real[k]), raw(factor_x));
    mpz_submul(raw(x), raw(line.imaginary[k]), raw(factor_y));
    mpz_addmul(raw(y), raw(line.real[k]), raw(factor_y));
    mpz_addmul(raw(y), raw(line.imaginary[k]), raw(factor_x));
  };
  for (std::size_t j = q.size(); j-- > 0;) {
    for (std::size_t k = q.size() - j; k-- > 0;) {
      x = y = 0;
      add_term(k, from_x, from_y);
      if (k > 0) add_term(k - 1, along_x, along_y);
      mpz_fdiv_q_2exp(raw(line.real[k]), raw(x), segment_point_bits);
      mpz_fdiv_q_2exp(raw(line.imaginary[k]), raw(y), segment_point_bits);
    }
    line.real[0] += q[j];
  }
  return line;
}

/// p(t) becomes p(share t), for a share up to 1. Each coefficient is rounded once.
void shorten_to(ComplexPolynomial& line, double share) {
  const Rational exact(share);
  const Integer factor = numerator(exact);
  const auto bits = static_cast<std::size_t>(bit_length(denominator(exact)) - 1);
  Integer power = 1;
  for (std::size_t k = 0; k < line.real.size(); ++k, power *= factor) {
    for (Integer* x : {&line.real[k], &line.imaginary[k]}) {
      *x *= power;
      mpz_fdiv_q_2exp(raw(*x), raw(*x), bits * k);
    }
  }
}

/// Lower bounds on the Bernstein coefficients of limit^2 - |line|^2 on [0, 1].
Polynomial bernstein_room(const ComplexPolynomial& line, const Integer& limit) {
  const std::size_t degree = 2 * (line.real.size() - 1);
  Polynomial room(degree + 1);
  for (const Polynomial* part : {&line.real, &line.imaginary}) {
    for (std::size_t i = 0; i < part->size(); ++i) {
      const Integer twice = 2 * (*part)[i];
      for (std::size_t j = 0; j <= i; ++j)
        mpz_submul(raw(room[i + j]), raw(i == j ? (*part)[i] : twice), raw((*part)[j]));
    }
  }
  room[0] += limit * limit;
  Integer divisor;
  for (std::size_t k = 0; k <= degree; ++k) {
    mpz_bin_uiui(raw(divisor), degree, k);
    mpz_fdiv_q(raw(room[k]), raw(room[k]), raw(divisor));
  }
  for (std::size_t pass = 1; pass <= degree; ++pass) {
    for (std::size_t k = degree; k >= pass; --k) room[k] += room[k - 1];
  }
  // The sums multiply a rounding by up to 2^degree, so the low bits are dropped only now.
  for (Integer& x : room) mpz_fdiv_q_2exp(raw(x), raw(x), fraction_bits);
  return room;
}

/// The start of the first interval beyond `first` on which the polynomial is not proved nonnegative, by
/// de Casteljau's halving. `left` holds its Bernstein coefficients on [from, to].
std::optional<double> first_unproved(Polynomial left, double from, double to, double first, int depth) {
  if (to <= first || std::ranges::all_of(left, [](const Integer& x) { return x.sign() >= 0; }))
    return std::nullopt;
  if (depth == most_halvings || (from >= first && left.front().sign() < 0)) return std::max(from, first);
  check_cutoff();
  const std::size_t degree = left.size() - 1;
  Polynomial right(left.size());
  right[degree] = left[degree];
  for (std::size_t pass = 1; pass <= degree; ++pass) {
    for (std::size_t k = degree; k >= pass; --k) left[k] += left[k - 1];
    mpz_fdiv_q_2exp(raw(right[degree - pass]), raw(left[degree]), pass);
  }
  for (std::size_t k = 1; k <= degree; ++k) mpz_fdiv_q_2exp(raw(left[k]), raw(left[k]), k);
  const double middle = (from + to) / 2;
  if (const auto found = first_unproved(std::move(left), from, middle, first, depth + 1)) return found;
  return first_unproved(std::move(right), middle, to, first, depth + 1);
}

}  // namespace

double SegmentProof::bounded_until(std::complex<double> from, std::complex<double> to, const Rational& level,
                                   double first, double last) const {
  check_cutoff();
  if (first >= last) return last;
  // A power of 2 that is safely above |from| + |to - from|.
  const int exponent = std::max(0, std::ilogb(1.01 * (std::abs(from) + std::abs(to - from))) + 1);
  Polynomial q = p_;
  for (std::size_t k = 0; k < q.size(); ++k) q[k] = (q[k] << (fraction_bits + exponent * k)) / p_.front();
  const double scale = std::ldexp(1.0, -exponent);
  static const Rational tolerance = power_of_ten(-30);
  const Rational limit = (level + tolerance) * Rational(Integer(1) << fraction_bits);
  const Integer rounded_off = 2 * (q.size() + 1) * (q.size() + 1);
  ComplexPolynomial line = along_segment(q, from * scale, to * scale);
  if (last < 1) shorten_to(line, last);
  const std::optional<double> unproved =
      first_unproved(bernstein_room(line, numerator(limit) / denominator(limit) - rounded_off), 0, 1,
                     std::nextafter(first / last, 0.0), 0);
  return unproved ? std::nextafter(*unproved * last, 0.0) : last;
}

}  // namespace tabopt::optimizer
