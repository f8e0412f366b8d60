#include "euler/acoustics/pair_transform.hpp"

#include <cmath>
#include <numbers>

namespace tabopt::euler {

PairTransform::PairTransform(const Axis& axis)
    : cells_(axis.cells), periodic_(axis.boundary == Boundary::periodic), fourier_(cells_) {
  for (std::size_t p = 0; p < cells_; ++p) {
    const double angle = std::numbers::pi * (periodic_ ? 0.25 : 0.5 * p / cells_);
    cosines_.push_back(std::cos(angle));
    sines_.push_back(std::sin(angle));
  }
}

void PairTransform::forward(double* a, double* b) {
  const std::size_t n = cells_;
  Complex* values = fourier_.values();
  if (periodic_) {
    for (std::size_t i = 0; i < n; ++i) values[i] = {a[i], b[i]};
  } else {
    for (std::size_t i = 0; 2 * i < n; ++i) values[i] = {a[2 * i], b[2 * i]};
    for (std::size_t i = 0; 2 * i + 1 < n; ++i) values[n - 1 - i] = {a[2 * i + 1], b[2 * i + 1]};
  }
  fourier_.forward();
  const Complex* modes = fourier_.modes();
  a[0] = weight_of_sum() * modes[0].real();
  b[0] = weight_of_sum() * modes[0].imag();
#pragma omp simd
  for (std::size_t p = 1; p < n; ++p) {
    const Complex& here = modes[p];
    const Complex& there = modes[n - p];
    a[p] = cosines_[p] * (here.real() + there.real()) + sines_[p] * (here.imag() - there.imag());
    b[p] = cosines_[p] * (here.imag() + there.imag()) - sines_[p] * (here.real() - there.real());
  }
}

/// V_p = conj(w_p) (X_p - i X_(n-p)) / 2.
void PairTransform::inverse(double* a, double* b) {
  const std::size_t n = cells_;
  const double scale = 0.5 / n;
  Complex* modes = fourier_.modes();
  modes[0] = Complex{a[0], b[0]} / (weight_of_sum() * n);
  auto* parts = reinterpret_cast<double*>(modes);
#pragma omp simd
  for (std::size_t p = 1; p < n; ++p) {
    const double real = scale * (a[p] + b[n - p]);
    const double imaginary = scale * (b[p] - a[n - p]);
    parts[2 * p] = cosines_[p] * real - sines_[p] * imaginary;
    parts[2 * p + 1] = cosines_[p] * imaginary + sines_[p] * real;
  }
  fourier_.inverse();
  const Complex* values = fourier_.values();
  const auto store = [&](std::size_t i, std::size_t from) {
    a[i] = values[from].real();
    b[i] = values[from].imag();
  };
  if (periodic_) {
    for (std::size_t i = 0; i < n; ++i) store(i, i);
  } else {
    for (std::size_t i = 0; 2 * i < n; ++i) store(2 * i, i);
    for (std::size_t i = 0; 2 * i + 1 < n; ++i) store(2 * i + 1, n - 1 - i);
  }
}

}  // namespace tabopt::euler
