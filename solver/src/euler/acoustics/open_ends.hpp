#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "euler/acoustics/dense_lu.hpp"
#include "euler/stencil.hpp"

namespace tabopt::euler {

/// The second difference D^2 of the density along one axis, in the modes of PairTransform. It is -k^2, and
/// with zero gradient it differs from that in `rank` cells at each end: by sum_a source_a (probe_a . modes),
/// within the even modes and within the odd ones.
struct SecondDifference {
  /// The modes of one parity.
  struct Half {
    std::size_t count = 0;
    std::vector<double> k_squared;
    std::vector<double> probes, sources;  ///< `rank` lines of `count`.

    [[nodiscard]] const double* probe(std::size_t a) const { return &probes[a * count]; }
    [[nodiscard]] const double* source(std::size_t a) const { return &sources[a * count]; }
  };

  SecondDifference(const Axis& axis, const Stencil& stencil);

  /// The fewest cells for which the two open ends do not meet.
  static constexpr std::size_t least_open_cells = 4 * max_reach;

  std::vector<double> k_squared;
  std::size_t rank = 0;
  std::array<Half, 2> halves;
};

/// Turns the solution of (1 - tau^2 (Dx^2 + Dy^2)) d = r between walls into that with zero gradient, for the
/// modes of one parity along each axis. This is the capacitance matrix method (Buzbee, Dorr, George and
/// Golub, SIAM J. Numer. Anal. 8, 1971).
///
/// With G_ij = 1 / (1 + tau^2 (k_i^2 + k_j^2)), the mode (i, j) changes by tau^2 G_ij (source(j) . a(i) +
/// source(i) . e(j)), where a(i) and e(j) are what the probes along j and along i see of the new solution.
/// With one open axis these are small systems. With two, the e(j) are eliminated and a dense system in the
/// a(i) is left, so i is the shorter axis.
class OpenEnds {
 public:
  /// The differences must outlive this.
  OpenEnds(const SecondDifference& x, const SecondDifference& y, std::size_t x_parity, std::size_t y_parity);

  void factor(double tau);

  /// `modes` has the x-mode p and the y-mode q at q * pitch + p.
  void correct(double* modes, std::size_t pitch);

 private:
  using Half = SecondDifference::Half;

  void factor_lines(std::size_t i);
  void couple(std::size_t i);
  void find_strengths();
  [[nodiscard]] const double* green(std::size_t i) const { return &green_[i * along_j_->count]; }

  bool i_is_x_;
  std::size_t x_parity_, y_parity_;
  const Half* along_i_;
  const Half* along_j_;
  std::size_t rank_i_, rank_j_;
  double tau_squared_ = 0;
  std::vector<double> green_;     ///< tau^2 G_ij.
  std::vector<double> weights_;   ///< probe_b(j) source_c(j), a line over j for each (b, c).
  std::vector<double> inverses_;  ///< Of the systems of the e(j), a line over j for each entry.
  std::vector<DenseLu> systems_;  ///< The dense one, or that of each a(i) if only j is open.
  DenseLu small_;
  std::vector<double> left_, right_;  ///< The halves of the dense system's partial fractions.
  std::vector<double> a_, e_;         ///< a(i) after one another; e as a line over j for each entry.
  std::vector<double> lines_, line_;  ///< Scratch over j.
};

}  // namespace tabopt::euler
