#pragma once

#include <complex>
#include <cstddef>
#include <vector>

namespace tabopt::optimizer {

/// Far from 0 a stability polynomial is the small difference of its Taylor part and the rest, which costs 7
/// digits at 64 stages and order 2, and 11 at order 4.
using Extended = long double;
using ExtendedComplex = std::complex<Extended>;

/// Up to `count` of the candidates, each of which has the largest product of distances to the earlier ones,
/// to their mirror images in the real axis and, `multiplicity` times, to 0. They spread as a charge does on
/// the set (Reichel, BIT 30, 1990).
std::vector<std::complex<double>> leja_points(const std::vector<std::complex<double>>& candidates,
                                              std::size_t count, int multiplicity);

/// A basis of the real polynomials with the powers from `lowest` to `degree`: w^lowest times Newton's basis
/// at Leja points. It is well conditioned on the sample, a value costs a few operations, and values near 0
/// keep their relative accuracy.
class NewtonBasis {
 public:
  /// The sample lies in the upper half-plane, and has more points than the basis has members.
  NewtonBasis(const std::vector<std::complex<double>>& sample, int lowest, int degree);

  [[nodiscard]] std::size_t size() const { return terms_.size(); }

  /// Calls `use(k, real part, imaginary part)` with the value of each member at w.
  template <class Use>
  void for_each_value(std::complex<double> w, const Use& use) const {
    ExtendedComplex power = 1;
    for (int k = 0; k < lowest_; ++k) power *= ExtendedComplex(w);
    // Written out, since std::complex checks each product for infinities.
    Extended x = power.real();
    Extended y = power.imag();
    Extended last_x = 0;
    Extended last_y = 0;
    for (std::size_t k = 0; k < terms_.size(); ++k) {
      const Term& term = terms_[k];
      use(k, x * term.scale, y * term.scale);
      const Extended shifted = Extended(w.real()) - term.shift;
      const Extended next_x = shifted * x - w.imag() * y + term.coupling * last_x;
      const Extended next_y = shifted * y + w.imag() * x + term.coupling * last_y;
      last_x = x;
      last_y = y;
      x = next_x;
      y = next_y;
    }
  }

 private:
  /// The k-th member is scale p_k, and p_(k+1) = (w - shift) p_k + coupling p_(k-1). Two steps add a pair of
  /// conjugate roots.
  struct Term {
    double shift = 0;
    double coupling = 0;
    double scale = 1;
  };

  int lowest_;
  std::vector<Term> terms_;
};

}  // namespace tabopt::optimizer
