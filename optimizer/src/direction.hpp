#pragma once

#include <complex>

namespace tabopt::optimizer {

/// |x| + |y| of a point in the upper left quadrant.
inline double taxicab_length(std::complex<double> z) {
  return z.imag() - z.real();
}

/// Rises from 0 on the imaginary axis to 1 on the real one. Along a straight line, 1 / `taxicab_length` is
/// linear in it.
inline double direction_of(std::complex<double> z) {
  return -z.real() / taxicab_length(z);
}

}  // namespace tabopt::optimizer
