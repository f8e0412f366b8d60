#include "ode/spectral_cases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <memory>
#include <numbers>
#include <random>

#include <fmt/format.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/error.hpp>

#include "euler/fourier.hpp"

namespace tabopt::ode {
namespace {

using euler::AlignedVector;
using euler::Complex;

constexpr double two_pi = 2 * std::numbers::pi;
constexpr std::size_t most_fields = 2;
using Fields = std::array<AlignedVector<double>, most_fields>;

/// w_t = -flux(w)_x + [L w], for one or two fields.
struct PeriodicEquation {
  std::size_t fields;
  double length;
  double final_time;
  std::array<double, most_fields> means;
  /// Replaces the fields by their fluxes.
  void (*flux)(Fields& w);
  /// Entry (row, column) of L on the wave exp(i k x).
  Complex (*symbol)(double k, std::size_t row, std::size_t column);
  /// The fields less their means.
  std::vector<std::vector<double>> (*draw)(std::size_t points, const UniformDraw& uniform);
};

/// Any thread may use it. Mode k >= 1 of a field is the two unknowns from `place(k, field)` on.
class ModalForm {
 public:
  ModalForm(const PeriodicEquation& equation, std::size_t points)
      : equation_(equation), points_(points), fourier_(points), blocks_(points / 2) {
    for (std::size_t k = 1; k < blocks_.size(); ++k) {
      for (std::size_t entry = 0; entry < equation.fields * equation.fields; ++entry)
        blocks_[k][entry] = equation.symbol(wave_number(k), entry / equation.fields, entry % equation.fields);
    }
  }

  /// The mode that alternates from point to point has no derivative, and is left out.
  [[nodiscard]] std::size_t size() const { return place(points_ / 2, 0); }

  void to_grid(std::span<const double> state, Fields& w) const {
    AlignedVector<Complex>& modes = mode_buffer();
    for (std::size_t field = 0; field < equation_.fields; ++field) {
      modes.front() = equation_.means[field];
      modes.back() = 0;
      for (std::size_t k = 1; k < points_ / 2; ++k)
        modes[k] = {state[place(k, field)], state[place(k, field) + 1]};
      w[field].resize(points_);
      fourier_.inverse(modes.data(), w[field].data());
    }
  }

  /// The modes of the fields, or of minus their derivatives.
  void to_modes(Fields& w, bool differentiate, std::span<double> state) const {
    AlignedVector<Complex>& modes = mode_buffer();
    const double scale = (differentiate ? wave_number(1) : 1) / points_;
    for (std::size_t field = 0; field < equation_.fields; ++field) {
      fourier_.forward(w[field].data(), modes.data());
      for (std::size_t k = 1; k < points_ / 2; ++k) {
        state[place(k, field)] = scale * (differentiate ? k * modes[k].imag() : modes[k].real());
        state[place(k, field) + 1] = scale * (differentiate ? k * -modes[k].real() : modes[k].imag());
      }
    }
  }

  void convect(std::span<const double> state, std::span<double> slope) const {
    thread_local Fields w;
    to_grid(state, w);
    equation_.flux(w);
    to_modes(w, true, slope);
  }

  [[nodiscard]] SparseMatrix linear_term() const {
    std::vector<MatrixEntry> entries;
    for (std::size_t k = 1; k < points_ / 2; ++k) {
      for (std::size_t row = 0; row < equation_.fields; ++row) {
        for (std::size_t column = 0; column < equation_.fields; ++column) {
          const Complex z = blocks_[k][row * equation_.fields + column];
          const std::size_t i = place(k, row);
          const std::size_t j = place(k, column);
          if (z.real() != 0) entries.insert(entries.end(), {{i, j, z.real()}, {i + 1, j + 1, z.real()}});
          if (z.imag() != 0) entries.insert(entries.end(), {{i, j + 1, -z.imag()}, {i + 1, j, z.imag()}});
        }
      }
    }
    return sparse_matrix(size(), entries);
  }

  /// For two fields, by Cramer's rule for each mode, which takes a fraction of the time of a banded solve.
  void solve_pairs(double gamma, std::span<const double> rhs, std::span<double> y) const {
    for (std::size_t k = 1; k < points_ / 2; ++k) {
      const std::array<Complex, 4>& block = blocks_[k];
      const Complex a = 1.0 - gamma * block[0];
      const Complex b = -gamma * block[1];
      const Complex c = -gamma * block[2];
      const Complex d = 1.0 - gamma * block[3];
      const Complex determinant = a * d - b * c;
      const Complex inverse = std::conj(determinant) / std::norm(determinant);
      const std::size_t i = place(k, 0);
      const Complex first(rhs[i], rhs[i + 1]);
      const Complex second(rhs[i + 2], rhs[i + 3]);
      const Complex u = inverse * (d * first - b * second);
      const Complex h = inverse * (a * second - c * first);
      std::ranges::copy(std::array{u.real(), u.imag(), h.real(), h.imag()}, &y[i]);
    }
  }

 private:
  [[nodiscard]] std::size_t place(std::size_t k, std::size_t field) const {
    return 2 * ((k - 1) * equation_.fields + field);
  }
  [[nodiscard]] double wave_number(std::size_t k) const { return two_pi * k / equation_.length; }
  [[nodiscard]] AlignedVector<Complex>& mode_buffer() const {
    thread_local AlignedVector<Complex> modes;
    modes.resize(points_ / 2 + 1);
    return modes;
  }

  PeriodicEquation equation_;
  std::size_t points_;
  euler::Fourier<double> fourier_;
  std::vector<std::array<Complex, 4>> blocks_;  ///< Of L, for each mode, by rows.
};

/// The start is random waves after a twentieth of the usual time span, by which any fast transient is over.
OdeProblem periodic_problem(const PeriodicEquation& equation, std::size_t points,
                            const UniformDraw& uniform) {
  constexpr std::size_t fewest_points = 32;  // They hold the shortest wave of any start.
  if (points % 2 != 0 || points < fewest_points)
    throw InputError(
        fmt::format("a spectral case needs an even number of cells, at least {}", fewest_points));
  const auto form = std::make_shared<const ModalForm>(equation, points);
  OdeProblem problem{.f_explicit = [form](double, auto state, auto slope) { form->convect(state, slope); },
                     .initial = State(form->size()),
                     .final_time = equation.final_time / 20,
                     .linear = form->linear_term()};
  if (equation.fields == 2)
    problem.solve = [form](double, double gamma, auto rhs, auto y) { form->solve_pairs(gamma, rhs, y); };
  Fields w;
  std::ranges::transform(equation.draw(points, uniform), w.begin(), [](const std::vector<double>& values) {
    return AlignedVector<double>(values.begin(), values.end());
  });
  form->to_modes(w, false, problem.initial);
  static const Scheme pair = catalogue_scheme("ark548l2sa").value();
  problem.initial = integrate(pair, problem, {.steps = points / 2}).y;
  return problem;
}

template <const PeriodicEquation& equation>
OdeCase periodic_case(std::string_view name, std::string_view description, std::size_t points,
                      std::size_t steps) {
  const std::array<std::string_view, most_fields> variables{"u", "h"};
  return {name,
          description,
          {variables.begin(), variables.begin() + equation.fields},
          {{}, equation.final_time, points},
          steps,
          [](double, std::size_t cells) { return periodic_problem(equation, cells, start_draws(0, 0)); },
          [](double, std::size_t cells, const UniformDraw& uniform) {
            return periodic_problem(equation, cells, uniform).initial;
          },
          [](std::span<const double> state) {
            Fields w;
            ModalForm(equation, state.size() / equation.fields + 2).to_grid(state, w);
            State values(w[0].size() * equation.fields);
            for (std::size_t i = 0; i < values.size(); ++i)
              values[i] = w[i % equation.fields][i / equation.fields];
            return values;
          }};
}

void burgers_flux(Fields& w) {
  for (double& u : w[0]) u *= u / 2;
}

std::vector<double> scaled_wave(double size, std::vector<double> wave) {
  for (double& x : wave) x *= size;
  return wave;
}

/// u_t = -u u_x + [-u_xx - u_xxxx], which is chaotic at this length.
constexpr PeriodicEquation kuramoto_sivashinsky{
    .fields = 1,
    .length = 16 * two_pi,
    .final_time = 20,
    .means = {},
    .flux = burgers_flux,
    .symbol = [](double k, std::size_t, std::size_t) { return Complex(k * k * (1 - k * k)); },
    .draw = [](std::size_t points, const UniformDraw& uniform) -> std::vector<std::vector<double>> {
      return {scaled_wave(2, random_wave(points, 6, 13, uniform))};
    }};

/// u_t = -u u_x + [0.05 u_xx].
constexpr PeriodicEquation viscous_burgers{
    .fields = 1,
    .length = two_pi,
    .final_time = 2,
    .means = {0.5},
    .flux = burgers_flux,
    .symbol = [](double k, std::size_t, std::size_t) { return Complex(-0.05 * k * k); },
    .draw = [](std::size_t points, const UniformDraw& uniform) -> std::vector<std::vector<double>> {
      return {scaled_wave(0.7, random_wave(points, 1, 3, uniform))};
    }};

/// u_t = -u u_x + [-5 h_x + 0.01 u_xx] and h_t = -(h u)_x + [-5 u_x + 0.01 h_xx], with a wave in each
/// direction.
constexpr PeriodicEquation shallow_water{
    .fields = 2,
    .length = two_pi,
    .final_time = 1.5,
    .means = {0.5, 0},
    .flux =
        [](Fields& w) {
          for (std::size_t i = 0; i < w[0].size(); ++i) w[1][i] *= w[0][i];
          burgers_flux(w);
        },
    .symbol = [](double k, std::size_t row,
                 std::size_t column) { return row == column ? Complex(-0.01 * k * k) : Complex(0, -5 * k); },
    .draw =
        [](std::size_t points, const UniformDraw& uniform) {
          const std::vector<double> right = scaled_wave(0.4, random_wave(points, 1, 2, uniform));
          const std::vector<double> left = scaled_wave(0.4, random_wave(points, 1, 2, uniform));
          std::vector<std::vector<double>> w(2);
          for (std::size_t i = 0; i < points; ++i) {
            w[0].push_back((right[i] + left[i]) / 2);
            w[1].push_back((right[i] - left[i]) / 2);
          }
          return w;
        }};

}  // namespace

OdeCase kuramoto_sivashinsky_case() {
  return periodic_case<kuramoto_sivashinsky>("kuramoto-sivashinsky", "the Kuramoto-Sivashinsky equation", 128,
                                             100);
}

OdeCase burgers_case() {
  return periodic_case<viscous_burgers>("burgers", "the viscous Burgers equation", 128, 40);
}

OdeCase shallow_water_case() {
  return periodic_case<shallow_water>("shallow-water", "shallow water with fast gravity waves", 64, 100);
}

UniformDraw start_draws(std::uint64_t seed, std::size_t index) {
  std::seed_seq keys{seed, seed >> 32U, std::uint64_t{index}};
  return [bits = std::mt19937_64(keys)](double least, double most) mutable {
    return least + (most - least) * std::ldexp(static_cast<double>(bits() >> 11U), -53);
  };
}

std::vector<double> random_wave(std::size_t points, int lowest, int highest, const UniformDraw& uniform) {
  std::vector<double> wave(points);
  for (int k = lowest; k <= highest; ++k) {
    const double radius = std::sqrt(-2 * std::log(1 - uniform(0, 1)));  // Box and Muller's normal number.
    const double amplitude = radius * std::cos(uniform(0, two_pi));
    const double phase = uniform(0, two_pi);
    for (std::size_t i = 0; i < points; ++i) wave[i] += amplitude * std::cos(two_pi * k * i / points + phase);
  }
  const auto [least, most] = std::ranges::minmax(wave);
  return scaled_wave(1 / std::max(most, -least), std::move(wave));
}

}  // namespace tabopt::ode
