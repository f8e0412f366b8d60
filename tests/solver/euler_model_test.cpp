#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/euler_model.hpp>
#include <tabopt/solver/run.hpp>

#include "euler/gas_law.hpp"

namespace tabopt::testing {
namespace {

constexpr std::array boundaries{Boundary::periodic, Boundary::wall, Boundary::zero_gradient};
constexpr std::array spaces{EulerSpace::upwind, EulerSpace::third, EulerSpace::fifth};

Flow random_flow(const Grid& grid, double mach) {
  std::mt19937 random(4);
  std::uniform_real_distribution noise(-0.5, 0.5);
  Flow flow = Flow::at_rest(grid, {mach, 1.4, 1.3});
  for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
    const double excess = mach * noise(random);
    const double u = noise(random);
    flow.set(cell, excess, u, noise(random));
  }
  return flow;
}

template <class Test>
void for_each_setting(std::size_t nx, std::size_t ny, const Test& test) {
  for (const Boundary x : boundaries) {
    for (const Boundary y : boundaries) {
      for (const EulerSpace space : spaces) {
        INFO(nx, " x ", ny, ", boundaries ", static_cast<int>(x), static_cast<int>(y), ", space ",
             static_cast<int>(space));
        test(Grid{{nx, 0, 1.5, x}, {ny, 0, 1, y}}, space);
      }
    }
  }
}

/// Both terms, cell by cell from the textbook formulas.
class PlainTerms {
 public:
  PlainTerms(const Flow& flow, EulerSpace space, double fixed_excess)
      : flow_(flow), space_(space), fixed_(flow.gas.base_density + fixed_excess) {}

  double explicit_term(int plane, int i, int j) const {
    return (face(plane, i - 1, j, 1, 0) - face(plane, i, j, 1, 0)) / flow_.grid.x.spacing() +
           (face(plane, i, j - 1, 0, 1) - face(plane, i, j, 0, 1)) / flow_.grid.y.spacing();
  }

  double implicit_term(int plane, int i, int j) const {
    const double speed = std::sqrt(1.4 * std::pow(fixed_, 0.4)) / flow_.gas.mach;
    double sum = 0;
    for (const int normal : {1, 2}) {
      const auto q = [&](int p, int m) {
        return at(p, i + (normal == 1 ? m : 0), j + (normal == 2 ? m : 0));
      };
      const auto derivative = [&](int p) {
        const auto d = [&](int m) { return q(p, m) - q(p, -m); };
        if (space_ == EulerSpace::upwind) return d(1) / 2;
        return space_ == EulerSpace::third ? (8 * d(1) - d(2)) / 12 : (45 * d(1) - 9 * d(2) + d(3)) / 60;
      };
      double term = plane == 0 ? -derivative(normal) : (plane == normal ? -speed * speed * derivative(0) : 0);
      if (space_ == EulerSpace::upwind) term += speed / 2 * (q(plane, 1) - 2 * q(plane, 0) + q(plane, -1));
      sum += term / (normal == 1 ? flow_.grid.x : flow_.grid.y).spacing();
    }
    return sum;
  }

 private:
  static int inside(const Axis& axis, int i, bool& mirrored) {
    const int n = static_cast<int>(axis.cells);
    if (axis.boundary == Boundary::zero_gradient) return std::clamp(i, 0, n - 1);
    if (axis.boundary == Boundary::periodic) return (i + 4 * n) % n;
    for (; i < 0 || i >= n; mirrored = !mirrored) i = i < 0 ? -1 - i : 2 * n - 1 - i;
    return i;
  }

  double at(int plane, int i, int j) const {
    std::array<bool, 3> mirrored{};
    i = inside(flow_.grid.x, i, mirrored[1]);
    j = inside(flow_.grid.y, j, mirrored[2]);
    return (mirrored[plane] ? -1 : 1) * flow_.plane(plane)[j * flow_.grid.x.cells + i];
  }

  double face(int plane, int i, int j, int di, int dj) const {
    const int normal = di == 1 ? 1 : 2;
    const auto value = [&](int p, int m) { return at(p, i + m * di, j + m * dj); };
    const auto density = [&](int m) { return flow_.gas.base_density + value(0, m); };
    const auto u = [&](int m) { return value(normal, m) / density(m); };
    const auto w = [&](int m) { return value(plane, m); };
    const auto f = [&](int m) {
      const double tangent = std::pow(fixed_, 1.4) + 1.4 * std::pow(fixed_, 0.4) * (density(m) - fixed_);
      const double pressure = (std::pow(density(m), 1.4) - tangent) / std::pow(flow_.gas.mach, 2);
      return plane == 0 ? 0 : w(m) * u(m) + (plane == normal ? pressure : 0);
    };
    const double a = 2 * std::max(std::abs(u(0)), std::abs(u(1)));
    if (space_ == EulerSpace::upwind) return (f(0) + f(1) - a * (w(1) - w(0))) / 2;
    if (space_ == EulerSpace::third)
      return (7 * (f(0) + f(1)) - f(-1) - f(2) + a * (w(2) - 3 * w(1) + 3 * w(0) - w(-1))) / 12;
    return (37 * (f(0) + f(1)) - 8 * (f(-1) + f(2)) + f(-2) + f(3) -
            a * (w(3) - 5 * w(2) + 10 * w(1) - 10 * w(0) + 5 * w(-1) - w(-2))) /
           60;
  }

  const Flow& flow_;
  EulerSpace space_;
  double fixed_;
};

void check_terms(const Grid& grid, EulerSpace space, std::size_t stride) {
  const Flow flow = random_flow(grid, 0.7);
  EulerModel model(grid, flow.gas, space);
  model.linearise(0.35);
  State x(flow.w.size());
  State y(flow.w.size());
  model.explicit_term(flow.w, x);
  model.implicit_term(flow.w, y);
  const PlainTerms plain(flow, space, 0.35);
  double error = 0;
  for (std::size_t index = 0; index < x.size(); index += stride) {
    const int plane = index / grid.cells();
    const int i = index % grid.x.cells;
    const int j = index % grid.cells() / grid.x.cells;
    error += std::abs(x[index] - plain.explicit_term(plane, i, j)) +
             std::abs(y[index] - plain.implicit_term(plane, i, j));
  }
  CHECK(error < 1e-8);
}

TEST_CASE("the vectorised log1p and expm1 agree with the C library") {
  for (int k = -3000; k <= 400; ++k) {
    for (const double sign : {1.0, -1.0}) {
      const double x = sign * std::exp(0.013 * k);
      const double ulps = 1e-15 * std::max(1.0, x);
      if (x > -1) CHECK(std::abs(euler::elementary::log1p(x) / std::log1p(x) - 1) < 1e-15);
      CHECK(std::abs(euler::elementary::expm1(x) / std::expm1(x) - 1) < ulps);
    }
  }
  CHECK(euler::elementary::log1p(0) == 0);
  CHECK(euler::elementary::expm1(0) == 0);
  CHECK(std::isnan(euler::elementary::expm1(euler::elementary::log1p(-1))));
}

TEST_CASE("both Euler terms follow their formulas at every boundary") {
  for (const auto& size : {std::pair{1, 2}, {2, 1}, {9, 4}}) {
    for_each_setting(size.first, size.second,
                     [](const Grid& grid, EulerSpace space) { check_terms(grid, space, 1); });
  }
  // Past the edges of the tiles.
  check_terms({{515, 0, 1, Boundary::wall}, {67, 0, 1, Boundary::periodic}}, EulerSpace::third, 13);
}

TEST_CASE("the implicit solve inverts the implicit term on any grid") {
  for (const auto& size :
       {std::pair{1, 1}, {1, 6}, {2, 3}, {7, 2}, {12, 9}, {10, 20}, {37, 18}, {13, 50}, {64, 64}}) {
    for_each_setting(size.first, size.second, [](const Grid& grid, EulerSpace space) {
      for (const double mach : {1.0, 1e-3}) {
        const Flow r = random_flow(grid, mach);
        EulerModel model(grid, r.gas, space);
        State w(r.w.size());
        State y(r.w.size());
        model.solve(0.7, r.w, w);  // Factors kept from one step must not serve for another.
        model.solve(0.1, r.w, w);
        model.implicit_term(w, y);
        for (std::size_t i = 0; i < w.size(); ++i) w[i] -= 0.1 * y[i];
        CHECK(error_norms(w, r.w, 1).l2 < 1e-12 / (mach * mach));
      }
    });
  }
}

TEST_CASE("a solve in pieces hands over what the solve and the explicit term give apart") {
  const auto check = [](const Grid& grid, EulerSpace space) {
    const Flow r = random_flow(grid, 0.3);
    EulerModel model(grid, r.gas, space);
    State w(r.w.size());
    State x(w.size());
    model.solve(0.02, r.w, w);
    model.explicit_term(w, x);
    State scratch(w.size());
    const bool fused =
        model.solve_in_pieces(0.02, r.w, scratch, [&](std::size_t first, auto term, auto value) {
          for (std::size_t i = 0; i < term.size(); ++i) {
            x[first + i] -= term[i];
            w[first + i] -= value[i];
          }
        });
    const bool open =
        grid.x.boundary == Boundary::zero_gradient || grid.y.boundary == Boundary::zero_gradient;
    CHECK(fused == (!open && space != EulerSpace::upwind));
    if (fused)
      CHECK(error_norms(w, State(w.size()), 1).l2 + 1e-3 * error_norms(x, State(w.size()), 1).l2 < 1e-12);
  };
  for (const auto& size : {std::pair{1, 2}, {2, 1}, {9, 4}}) for_each_setting(size.first, size.second, check);
  check({{515, 0, 1, Boundary::wall}, {67, 0, 1, Boundary::periodic}}, EulerSpace::fifth);
}

TEST_CASE("the short series of the pressure and of h are exact to round-off wherever they are chosen") {
  for (const double gamma : {1.0, 1.4, 2.0, 7.5, 20.0}) {
    const euler::Pressure pressure({1, gamma, 1}, 0);
    const euler::InvariantTerm term({1, gamma, 1});
    for (double z = 1e-4; z < 0.5; z *= -1.07) {
      const long double exact =
          std::expm1(gamma * std::log1p(static_cast<long double>(z))) - gamma * static_cast<long double>(z);
      const double remainder = pressure.terms_for(&z, 1) == 6 ? pressure.remainder_by_series<6>(z)
                                                              : pressure.remainder_by_series<16>(z);
      if (pressure.terms_for(&z, 1) > 0) CHECK(std::abs(remainder - exact) < 2e-15 * gamma * std::abs(z));
      const double h = term.terms_for(&z, 1) == 6 ? term.by_series<6>(z) : term.by_series<16>(z);
      if (term.terms_for(&z, 1) > 0) CHECK(std::abs(h / term(z) - 1) < 2e-15);
    }
  }
}

}  // namespace
}  // namespace tabopt::testing
