#pragma once

#include <cstddef>
#include <vector>

#include <tabopt/solver/flow.hpp>

#include "euler/fourier.hpp"

namespace tabopt::euler {

/// A real transform that diagonalises even differences of the density along an axis: Hartley's if the axis is
/// periodic, and otherwise the cosine transform X_p = 2 sum_i v_i cos(pi p (i + 1/2) / n).
///
/// Both are X_p = w_p V_p + conj(w_p) V_(n-p), where V is a Fourier transform of length n, of values that the
/// cosine transform reorders first (Makhoul, IEEE Trans. ASSP 28, 1980). That is linear over the complex
/// numbers, so one Fourier transform serves two lines. Each thread needs its own.
class PairTransform {
 public:
  explicit PairTransform(const Axis& axis);

  /// Both work in place.
  void forward(double* a, double* b);
  void inverse(double* a, double* b);

  /// Mode 0 over the plain sum of the values. Mode n / 2 of a periodic axis is this times the alternating
  /// sum.
  [[nodiscard]] double weight_of_sum() const { return 2 * cosines_.front(); }

 private:
  std::size_t cells_;
  bool periodic_;
  Fourier<Complex> fourier_;
  std::vector<double> cosines_;  ///< w_p = cosine - i sine.
  std::vector<double> sines_;
};

}  // namespace tabopt::euler
