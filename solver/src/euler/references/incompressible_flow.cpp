#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <vector>

#include "euler/fourier.hpp"
#include "euler/gas_law.hpp"
#include "euler/references/references.hpp"

namespace tabopt::euler {
namespace {

using Spectrum = AlignedVector<Complex>;
using std::numbers::pi;

Complex times_i(Complex z) {
  return {-z.imag(), z.real()};
}

/// The vorticity equation on n x n points, by the classical Runge-Kutta method. The filter exp(-36 (k /
/// k_max)^36) of Hou and Li (J. Comput. Phys. 226, 2007) removes what the grid cannot hold.
class VorticityEquation {
 public:
  VorticityEquation(std::size_t n, const VelocityField& initial)
      : n_(n), fourier_(n, n), u_(n * n), v_(n * n), vorticity_(n * (n / 2 + 1)) {
    const auto damping = [n](double k) {
      return std::exp(-36 * std::pow(2 * std::abs(k) / static_cast<double>(n), 36));
    };
    for (std::size_t row = 0; row < n; ++row) {
      const double ky = static_cast<double>(row) - static_cast<double>(2 * row < n ? 0 : n);
      for (std::size_t column = 0; column <= n / 2; ++column) {
        const auto kx = static_cast<double>(column);
        waves_.push_back({kx, ky, row + column > 0 ? 1 / (kx * kx + ky * ky) : 0, damping(kx) * damping(ky)});
      }
      for (std::size_t column = 0; column < n; ++column) {
        const auto [u, v] =
            initial(spacing() * static_cast<double>(column), spacing() * static_cast<double>(row));
        u_[row * n + column] = u;
        v_[row * n + column] = v;
      }
    }
    add_transform([](double u, double) { return u; }, [](const Wave& k) { return -k.y; }, vorticity_);
    add_transform([](double, double v) { return v; }, [](const Wave& k) { return k.x; }, vorticity_);
    std::transform(vorticity_.begin(), vorticity_.end(), vorticity_.begin(), times_i);
  }

  /// False if the deadline came first.
  bool advance(double time, const Deadline& deadline) {
    Spectrum stage = vorticity_;
    Spectrum slope = vorticity_;
    Spectrum next = vorticity_;
    for (double remaining = time; remaining > 0;) {
      if (deadline.passed()) return false;
      find_slope(vorticity_, slope);
      double fastest = 0;
      for (std::size_t i = 0; i < u_.size(); ++i)
        fastest = std::max(fastest, std::abs(u_[i]) + std::abs(v_[i]));
      const double dt = std::min(remaining, 2.8 * spacing() / (pi * fastest));
      for (const auto& [weight, reach] : {std::pair{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1.0}}) {
        for (std::size_t k = 0; k < slope.size(); ++k) {
          next[k] += dt * weight * slope[k];
          stage[k] = vorticity_[k] + dt * reach * slope[k];
        }
        find_slope(stage, slope);
      }
      for (std::size_t k = 0; k < slope.size(); ++k) {
        vorticity_[k] = next[k] = waves_[k].filter * (next[k] + dt / 6 * slope[k]);
      }
      remaining -= dt;
    }
    return true;
  }

  /// u, v and the pressure over the density, at the centres of a grid's cells.
  std::array<std::vector<double>, 3> sample(const Grid& grid) {
    find_velocity(vorticity_);
    std::array<Spectrum, 3> fields;
    fields.fill(Spectrum(waves_.size()));
    const auto one = [](const Wave&) { return 1.0; };
    add_transform([](double u, double) { return u; }, one, fields[0]);
    add_transform([](double, double v) { return v; }, one, fields[1]);
    add_transform([](double u, double) { return u * u; },
                  [](const Wave& k) { return -k.x * k.x * k.inverse_square; }, fields[2]);
    add_transform([](double u, double v) { return u * v; },
                  [](const Wave& k) { return -2 * k.x * k.y * k.inverse_square; }, fields[2]);
    add_transform([](double, double v) { return v * v; },
                  [](const Wave& k) { return -k.y * k.y * k.inverse_square; }, fields[2]);
    return {sum_series(fields[0], grid), sum_series(fields[1], grid), sum_series(fields[2], grid)};
  }

 private:
  struct Wave {
    double x;
    double y;
    double inverse_square;
    double filter;
  };

  [[nodiscard]] double spacing() const { return 2 * pi / static_cast<double>(n_); }

  /// Adds symbol(k) times the Fourier coefficients of value(u, v).
  template <class Value, class Symbol>
  void add_transform(Value value, Symbol symbol, Spectrum& sum) {
    std::transform(u_.begin(), u_.end(), v_.begin(), fourier_.values(), value);
    fourier_.forward();
    const double scale = 1 / static_cast<double>(n_ * n_);
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += scale * symbol(waves_[k]) * fourier_.modes()[k];
  }

  void find_velocity(const Spectrum& vorticity) {
    Complex* modes = fourier_.modes();
    for (std::size_t k = 0; k < waves_.size(); ++k)
      modes[k] = waves_[k].y * waves_[k].inverse_square * times_i(vorticity[k]);
    fourier_.inverse(modes, u_.data());
    for (std::size_t k = 0; k < waves_.size(); ++k)
      modes[k] = -waves_[k].x * waves_[k].inverse_square * times_i(vorticity[k]);
    fourier_.inverse(modes, v_.data());
  }

  /// -u . grad(vorticity) = (d_yy - d_xx)(u v) + d_xy (u^2 - v^2).
  void find_slope(const Spectrum& vorticity, Spectrum& slope) {
    find_velocity(vorticity);
    std::fill(slope.begin(), slope.end(), Complex{});
    add_transform([](double u, double v) { return u * v; },
                  [](const Wave& k) { return k.filter * (k.x * k.x - k.y * k.y); }, slope);
    add_transform([](double u, double v) { return v * v - u * u; },
                  [](const Wave& k) { return k.filter * k.x * k.y; }, slope);
  }

  /// Sums over y and then over x, as the cell centres need not be points of this grid.
  [[nodiscard]] std::vector<double> sum_series(const Spectrum& spectrum, const Grid& grid) const {
    const std::size_t columns = n_ / 2 + 1;
    std::vector<Complex> partial(grid.y.cells * columns);
    for (std::size_t j = 0; j < grid.y.cells; ++j) {
      for (std::size_t row = 0; row < n_; ++row) {
        const Complex phase = std::polar(1.0, waves_[row * columns].y * grid.y.centre(j));
        for (std::size_t kx = 0; kx < columns; ++kx)
          partial[j * columns + kx] += phase * spectrum[row * columns + kx];
      }
    }
    std::vector<double> values(grid.cells());
    for (std::size_t i = 0; i < grid.x.cells; ++i) {
      for (std::size_t kx = 0; kx < n_ / 2; ++kx) {
        const Complex phase = std::polar(kx == 0 ? 1.0 : 2.0, waves_[kx].x * grid.x.centre(i));
        for (std::size_t j = 0; j < grid.y.cells; ++j)
          values[j * grid.x.cells + i] += (phase * partial[j * columns + kx]).real();
      }
    }
    return values;
  }

  std::size_t n_;
  Fourier<double> fourier_;
  std::vector<Wave> waves_;
  AlignedVector<double> u_;
  AlignedVector<double> v_;
  Spectrum vorticity_;
};

}  // namespace

std::optional<Flow> incompressible_flow(const Grid& grid, const Gas& gas, const VelocityField& initial,
                                        double time, const Deadline& deadline) {
  // A Fourier method resolves on n points about what third-order differences do on 3 n.
  const std::size_t points =
      std::clamp<std::size_t>(std::bit_ceil(std::max(grid.x.cells, grid.y.cells) + 1), 64, 512);
  VorticityEquation equation(points, initial);
  if (!equation.advance(time, deadline)) return std::nullopt;
  const auto [u, v, pressure] = equation.sample(grid);
  Flow flow = Flow::at_rest(grid, gas);
  flow.time = time;
  const double compliance = gas.base_density / std::pow(wave_speed(gas, 0), 2);
  for (std::size_t cell = 0; cell < grid.cells(); ++cell)
    flow.set(cell, compliance * pressure[cell], u[cell], v[cell]);
  return flow;
}

}  // namespace tabopt::euler
