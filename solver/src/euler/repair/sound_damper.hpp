#pragma once

#include <array>
#include <span>
#include <vector>

#include "euler/detector/rough_extrema.hpp"
#include "euler/stencil.hpp"

namespace tabopt::euler {

/// Damps the sound at rough extrema of the density, in whatever direction it runs, and leaves the vorticity.
///
/// A rough cell exchanges mass with its two neighbours, at the gas's own velocity. The momentum then gets the
/// gradient of a pressure that opposes the divergence: a bulk viscosity, which has no curl. Mixing the
/// momenta, as MOOD's local test does, wears a vortex down each time that a front passes. Only the
/// constructor allocates.
class SoundDamper {
 public:
  /// The gradient is that of `stencil`, whose curl the step preserves.
  SoundDamper(const Grid& grid, const Gas& gas, const Stencil& stencil, int threads);

  /// Returns whether any cell's density stood out by more than `tolerance`. `sound` is the speed of sound.
  bool apply(std::span<double> w, double tolerance, double sound);

  static constexpr double bytes_per_cell = 5 * sizeof(double);

 private:
  struct Patch;

  [[nodiscard]] Patch patch_around(const RoughCell& cell) const;
  bool damp(const RoughCell& cell, double sound, std::span<double> w);
  void push_across(std::span<double> w);

  Grid grid_;
  double base_density_;
  int threads_;
  RoughExtrema extrema_;
  /// For each axis, the cell that each place copies, from the first ghost on.
  std::array<std::vector<GhostSource>, 2> sources_;
  /// The pressure, times dt, on the faces along each axis and averaged to the cells. Zero between calls.
  std::array<State, 2> pressures_;
  std::vector<RowOperators> operators_;
};

}  // namespace tabopt::euler
