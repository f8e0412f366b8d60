#include "euler/acoustics/axis_modes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tabopt::euler {
namespace {

std::size_t period_of(const Axis& axis) {
  return axis.boundary == Boundary::periodic ? axis.cells : 2 * axis.cells;
}

/// The cosine or sine of mode p at a cell, which may be a ghost.
double basis(const Axis& axis, std::size_t p, bool sine, double cell) {
  const double angle =
      std::numbers::pi * static_cast<double>(p) * (cell + 0.5) / static_cast<double>(axis.cells);
  if (p == (sine ? 0 : axis.cells)) {
    return 0;
  }
  return sine ? std::sin(angle) : std::cos(angle);
}

/// The ghost `depth` cells outside, of the normal momentum or of the density.
AxisModes::Ghost ghost_of(const Axis& axis, const Stencil& stencil, std::size_t p, bool of_momentum,
                          std::size_t depth) {
  // A coefficient is 2 sum_i q_i basis_i, and the far end adds as much again in the modes of its parity.
  const double transform = 4 / axis.spacing();
  const double weight = (p == 0 || p == axis.cells ? 0.5 : 1) / static_cast<double>(axis.cells);
  const double probe =
      weight * (basis(axis, p, of_momentum, 0) - basis(axis, p, of_momentum, -static_cast<double>(depth)));
  double source = 0;
  for (std::size_t i = 0; i + depth <= stencil.reach && i < axis.cells; ++i) {
    source += transform * stencil.derivative.at(i + depth - 1) *
              basis(axis, p, !of_momentum, static_cast<double>(i));
  }
  if (!of_momentum) {
    return {probe, 0, 0, source};
  }
  return {0, probe, source, depth == 1 ? transform * stencil.viscosity * basis(axis, p, true, 0) : 0};
}

/// a b, without the checks for infinities that std::complex makes.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

}  // namespace

AxisModes::AxisModes(const Axis& axis, const Stencil& stencil) {
  const std::size_t period = period_of(axis);
  const std::size_t copies = axis.boundary == Boundary::periodic ? 2 : 1;
  for (std::size_t p = 0; p <= period / 2; ++p) {
    k.insert(k.end(), copies, stencil.wave_number(p, period) / axis.spacing());
    damping.insert(damping.end(), copies, stencil.damping(p, period) / axis.spacing());
  }
  if (axis.boundary != Boundary::zero_gradient) {
    return;
  }
  rank = 2 * stencil.reach - 1;  // the density's first ghost is the same for both
  for (std::size_t p = 0; p < count(); ++p) {
    for (std::size_t depth = 1; depth <= stencil.reach; ++depth) {
      ghosts.push_back(ghost_of(axis, stencil, p, true, depth));
      if (depth > 1) {
        ghosts.push_back(ghost_of(axis, stencil, p, false, depth));
      }
    }
  }
}

LineTransform::LineTransform(const Axis& axis)
    : cells_(axis.cells),
      mirrored_(axis.boundary != Boundary::periodic),
      period_(period_of(axis)),
      fourier_(period_) {
  for (std::size_t p = 0; p <= period_ / 2; ++p) {
    const double half_cell = std::numbers::pi * static_cast<double>(p) / static_cast<double>(period_);
    phases_.push_back(mirrored_ ? std::polar(1.0, -half_cell) : Complex{1});
  }
  coefficients_.resize(mirrored_ ? phases_.size() : 2 * phases_.size());
}

void LineTransform::to_coefficients(bool is_normal, double scale) {
  double* values = fourier_.values();
  if (mirrored_) {
    std::transform(values, values + cells_, std::make_reverse_iterator(values + period_),
                   [sign = is_normal ? -1.0 : 1.0](double value) { return sign * value; });
  }
  fourier_.forward();
  const Complex factor = is_normal ? Complex{0, scale} : Complex{scale};
  for (std::size_t p = 0; p < phases_.size(); ++p) {
    const Complex coefficient = times(fourier_.modes()[p], times(phases_[p], factor));
    if (mirrored_) {
      coefficients_[p] = coefficient.real();
    } else {
      coefficients_[2 * p] = coefficient.real();
      coefficients_[2 * p + 1] = coefficient.imag();
    }
  }
}

void LineTransform::to_values(bool is_normal, double scale) {
  const Complex factor = (is_normal ? Complex{0, scale} : Complex{scale}) / static_cast<double>(period_);
  for (std::size_t p = 0; p < phases_.size(); ++p) {
    const Complex coefficient =
        mirrored_ ? Complex{coefficients_[p]} : Complex{coefficients_[2 * p], coefficients_[2 * p + 1]};
    fourier_.modes()[p] = times(coefficient, std::conj(times(phases_[p], factor)));
  }
  fourier_.inverse();
}

}  // namespace tabopt::euler
