#include <algorithm>
#include <cmath>

#include "euler/gas_law.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

/// The self-similar solution, in excess densities so that it keeps its digits at any Mach number.
class RiemannSolution {
 public:
  RiemannSolution(const Gas& gas, const RiemannData& data)
      : gas_(gas),
        data_(data),
        term_(gas),
        pressure_(gas, data.right_excess),
        left_h_(term_(data.left_excess)) {
    double low = data.right_excess;
    double high = data.left_excess;
    for (star_ = (low + high) / 2; low < star_ && star_ < high; star_ = (low + high) / 2) {
      (left_h_ - term_(star_) > speed_behind_shock(star_) ? low : high) = star_;
    }
    star_u_ = left_h_ - term_(star_);
    shock_speed_ = (gas.base_density + star_) * star_u_ / (star_ - data.right_excess);
  }

  /// xi w - F(w) at xi = x / t. Its derivative in xi is w, also across a jump.
  [[nodiscard]] std::array<double, 3> antiderivative(double xi) const {
    const double d = excess_at(xi);
    const double u = xi < shock_speed_ ? left_h_ - term_(d) : 0;
    const double v = xi < star_u_ ? data_.left_v : data_.right_v;
    const double density = gas_.base_density + d;
    return {xi * d - density * u, (xi - u) * density * u - pressure_.rise(d), (xi - u) * density * v};
  }

 private:
  [[nodiscard]] double speed_behind_shock(double d) const {
    const double densities = (gas_.base_density + d) * (gas_.base_density + data_.right_excess);
    return std::sqrt(pressure_.rise(d) * (d - data_.right_excess) / densities);
  }

  [[nodiscard]] double excess_at(double xi) const {
    if (xi >= shock_speed_) return data_.right_excess;
    // In the fan, xi = u - c / M and u + h is constant.
    const double h = (left_h_ - term_.speed_at(0) - xi) * 2 / (gas_.gamma + 1);
    if (h >= left_h_) return data_.left_excess;
    return h <= term_(star_) ? star_ : term_.excess_at(h);
  }

  Gas gas_;
  RiemannData data_;
  InvariantTerm term_;
  Pressure pressure_;
  double left_h_;
  double star_ = 0;
  double star_u_ = 0;
  double shock_speed_ = 0;
};

std::array<double, 3> initial_average(const Gas& gas, const RiemannData& data, double left_share) {
  const auto mix = [&](double left, double right) { return left_share * left + (1 - left_share) * right; };
  return {mix(data.left_excess, data.right_excess), 0,
          mix((gas.base_density + data.left_excess) * data.left_v,
              (gas.base_density + data.right_excess) * data.right_v)};
}

/// The signed distance from the vortex's centre, or from its nearest periodic image.
double offset_along(const Axis& axis, std::size_t cell, double travelled) {
  const double offset = axis.centre(cell) - 0.5 - travelled;
  return axis.boundary == Boundary::periodic ? std::remainder(offset, axis.length) : offset;
}

}  // namespace

Flow vortex_flow(const Grid& grid, const Gas& gas, std::array<double, 2> velocity, double time) {
  constexpr double a = 8;
  Flow flow = Flow::at_rest(grid, gas);
  flow.time = time;
  for (std::size_t j = 0; j < grid.y.cells; ++j) {
    const double y = offset_along(grid.y, j, velocity[1] * time);
    for (std::size_t i = 0; i < grid.x.cells; ++i) {
      const double x = offset_along(grid.x, i, velocity[0] * time);
      const double bell = std::exp(-a * a * (x * x + y * y));
      const double excess = -gas.mach * gas.mach / 8 * bell * bell;
      const double spin = a * std::sqrt(gas.gamma / 2) * bell * std::pow(1 + excess, gas.gamma / 2 - 1);
      flow.set(j * grid.x.cells + i, excess, velocity[0] + spin * y, velocity[1] - spin * x);
    }
  }
  return flow;
}

Flow riemann_flow(const Grid& grid, const Gas& gas, const RiemannData& data, double time) {
  Flow flow = Flow::at_rest(grid, gas);
  flow.time = time;
  const RiemannSolution solution(gas, data);
  const double dx = grid.x.spacing();
  const double jump = (data.position - grid.x.origin) / grid.x.length * static_cast<double>(grid.x.cells);
  for (std::size_t i = 0; i < grid.x.cells; ++i) {
    const double left_face = static_cast<double>(i) - jump;  // In cells from the jump.
    std::array<double, 3> average = initial_average(gas, data, std::clamp(-left_face, 0.0, 1.0));
    if (time > 0) {
      const std::array<double, 3> left = solution.antiderivative(left_face * dx / time);
      const std::array<double, 3> right = solution.antiderivative((left_face + 1) * dx / time);
      for (std::size_t plane = 0; plane < 3; ++plane)
        average[plane] = (right[plane] - left[plane]) * time / dx;
    }
    for (std::size_t row = 0; row < 3 * grid.y.cells; ++row) {
      flow.w[row * grid.x.cells + i] = average[row / grid.y.cells];
    }
  }
  return flow;
}

}  // namespace tabopt::euler
