#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include <tabopt/verify/report.hpp>

namespace tabopt {

/// Where |R| <= 1, at the centres of a square grid of cells.
struct StabilityRegion {
  enum class Of {
    explicit_part,  ///< In the plane z = x + iy.
    implicit_part,
    pair,  ///< For y' = (x + iy) y with x taken implicitly and iy explicitly, as in advection-diffusion.
  };

  Of of = Of::explicit_part;
  double x_from = 0;
  double x_to = 0;
  double y_extent = 0;  ///< y runs from minus this to plus this.
  std::size_t cells = 0;
  std::vector<double> stable{};  ///< 1 or 0, with x running fastest.
  std::string title{};
  std::string x_label{};
  std::string y_label{};
};

/// The region of each part, and the joint one of a diagonally implicit pair, in windows that suit them.
std::vector<StabilityRegion> stability_regions(const Scheme& scheme, const Report& report,
                                               std::size_t cells = 400);

}  // namespace tabopt
