// A new case is one function here and its line in ode_cases(). A second function may draw other starts.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include <fmt/format.h>

#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/tableau/error.hpp>

#include "ode/spectral_cases.hpp"
#include "run_support.hpp"

namespace tabopt {
namespace {

using std::numbers::pi;
using In = std::span<const double>;
using Out = std::span<double>;

/// Solutions are of size 1 unless a case gives its own bound, and no useful run is off by this factor.
constexpr double blown_up = 1e3;

/// Kaps (1981). The solution is y = exp(-2t), z = exp(-t) for every epsilon.
OdeProblem kaps(double epsilon, std::size_t /*cells*/) {
  return {.f_explicit =
              [](double, In w, Out out) {
                out[0] = -2 * w[0];
                out[1] = w[0] - w[1] - w[1] * w[1];
              },
          .f_implicit = [epsilon](double, In w, Out out) { out[0] = (w[1] * w[1] - w[0]) / epsilon; },
          .initial = {1, 1}};
}

State kaps_start(double /*epsilon*/, std::size_t /*cells*/, const UniformDraw& uniform) {
  const double z = uniform(0.5, 1.5);
  return {z * z, z};
}

/// The start is the slow solution's expansion in epsilon, which is no guide from epsilon = 1 on.
OdeProblem van_der_pol(double epsilon, std::size_t /*cells*/) {
  const double z = epsilon < 1 ? -2.0 / 3 + epsilon * (10.0 / 81 - epsilon * 292 / 2187) : -0.6;
  return {.f_explicit = [](double, In w, Out out) { out[0] = w[1]; },
          .f_implicit = [epsilon](double, In w,
                                  Out out) { out[1] = ((1 - w[0] * w[0]) * w[1] - w[0]) / epsilon; },
          .initial = {2, z},
          .bound = blown_up * std::max(1.0, 1 / epsilon)};  // z reaches 1 / epsilon in a relaxation jump.
}

/// The same expansion at another y, from which the jump also comes after the usual final time.
State van_der_pol_start(double epsilon, std::size_t /*cells*/, const UniformDraw& uniform) {
  const double y = uniform(1.9, 2.3);
  const double d = 1 - y * y;
  const double first = y * (1 + y * y) / std::pow(d, 4);
  const double second = (2 * y * (1 + 2 * y * y) + 10 * y * y * y * (1 + y * y) / d) / std::pow(d, 6);
  return {y, y / d + (epsilon < 1 ? epsilon * (first + epsilon * second) : 0)};
}

/// Pareschi and Russo (2005), from equilibrium data.
OdeProblem pareschi_russo(double epsilon, std::size_t /*cells*/) {
  return {.f_explicit =
              [](double, In w, Out out) {
                out[0] = -w[1];
                out[1] = w[0];
              },
          .f_implicit = [epsilon](double, In w, Out out) { out[1] = (std::sin(w[0]) - w[1]) / epsilon; },
          .initial = {pi / 2, 1}};
}

State pareschi_russo_start(double /*epsilon*/, std::size_t /*cells*/, const UniformDraw& uniform) {
  const double y = uniform(1, 2);
  return {y, std::sin(y)};
}

/// The Brusselator on (0, 1) with the data of Hairer and Wanner (Solving ODEs II, IV.1), whose constant B is
/// a third species w that relaxes to it. Diffusion and relaxation are implicit; the ends are held fixed.
OdeProblem brusselator(double epsilon, std::size_t cells) {
  constexpr double a = 1;
  constexpr double b = 3;
  constexpr double diffusivity = 0.02;
  const double dx = 1.0 / (cells + 1);
  const std::array<double, 3> ends{a, b / a, b / (1 + epsilon * a)};
  OdeProblem problem{.explicit_bandwidth = 2, .implicit_bandwidth = 3};
  for (std::size_t i = 1; i <= cells; ++i) {
    const double u = a + std::sin(2 * pi * i * dx);
    problem.initial.insert(problem.initial.end(), {u, b / a, b / (1 + epsilon * u)});
  }
  problem.f_explicit = [](double, In y, Out out) {
    for (std::size_t i = 0; i < y.size(); i += 3) {
      const double u = y[i];
      const double conversion = (y[i + 2] - u * y[i + 1]) * u;
      out[i] = a - u - conversion;
      out[i + 1] = conversion;
      out[i + 2] = -y[i + 2] * u;
    }
  };
  problem.f_implicit = [ends, epsilon, rate = diffusivity / (dx * dx)](double, In y, Out out) {
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double left = i < 3 ? ends[i] : y[i - 3];
      const double right = i + 3 < y.size() ? y[i + 3] : ends[i % 3];
      out[i] = rate * ((left - y[i]) + (right - y[i]));
    }
    for (std::size_t i = 2; i < y.size(); i += 3) out[i] += (b - y[i]) / epsilon;
  };
  return problem;
}

/// Another u with the same ends, and w in balance with it.
State brusselator_start(double epsilon, std::size_t cells, const UniformDraw& uniform) {
  State state = brusselator(epsilon, cells).initial;
  const std::array<double, 3> sizes{uniform(-0.2, 0.2), uniform(0.4, 0.7), uniform(-0.1, 0.1)};
  for (std::size_t i = 0; i < cells; ++i) {
    const double b = state[3 * i + 1];
    double& u = state[3 * i] = 1;
    for (std::size_t k = 0; k < sizes.size(); ++k)
      u += sizes[k] * std::sin(pi * (k + 1) * (i + 1) / (cells + 1));
    state[3 * i + 2] = b / (1 + epsilon * u);
  }
  return state;
}

/// An orbit of eccentricity 1/2 and period 2 pi, from its nearest point. A pair takes the force implicitly.
OdeProblem kepler(double /*epsilon*/, std::size_t /*cells*/) {
  return {.f_explicit = [](double, In w, Out out) { std::copy(w.begin() + 2, w.end(), out.begin()); },
          .f_implicit =
              [](double, In w, Out out) {
                const double cube = std::pow(std::hypot(w[0], w[1]), 3);
                out[2] = -w[0] / cube;
                out[3] = -w[1] / cube;
              },
          .initial = {0.5, 0, 0, std::numbers::sqrt3}};
}

/// The same period, from any point of an orbit of a like eccentricity.
State kepler_start(double /*epsilon*/, std::size_t /*cells*/, const UniformDraw& uniform) {
  const double eccentricity = uniform(0.4, 0.6);
  const double anomaly = uniform(0, 2 * pi);
  const double minor = std::sqrt(1 - eccentricity * eccentricity);
  const double radius = 1 - eccentricity * std::cos(anomaly);
  return {std::cos(anomaly) - eccentricity, minor * std::sin(anomaly), -std::sin(anomaly) / radius,
          minor * std::cos(anomaly) / radius};
}

/// Jin and Xin's (1995) relaxation of Burgers' equation, u_t + v_x = 0 and v_t + u_x = (u^2/2 - v) / epsilon,
/// periodic on (0, 1) in centred differences, from equilibrium and before a shock forms.
OdeProblem relaxation(double epsilon, std::size_t cells) {
  OdeProblem problem{.implicit_bandwidth = 1};
  for (std::size_t i = 0; i < cells; ++i) {
    const double u = 0.5 + 0.3 * std::sin(2 * pi * (i + 0.5) / cells);
    problem.initial.insert(problem.initial.end(), {u, u * u / 2});
  }
  problem.f_explicit = [cells](double, In y, Out out) {
    for (std::size_t i = 0; i < cells; ++i) {
      const std::size_t left = 2 * ((i + cells - 1) % cells);
      const std::size_t right = 2 * ((i + 1) % cells);
      out[2 * i] = (y[left + 1] - y[right + 1]) * cells / 2;
      out[2 * i + 1] = (y[left] - y[right]) * cells / 2;
    }
  };
  problem.f_implicit = [epsilon](double, In y, Out out) {
    for (std::size_t i = 0; i < y.size(); i += 2) out[i + 1] = (y[i] * y[i] / 2 - y[i + 1]) / epsilon;
  };
  return problem;
}

State relaxation_start(double /*epsilon*/, std::size_t cells, const UniformDraw& uniform) {
  State state;
  for (const double wave : ode::random_wave(cells, 1, 2, uniform)) {
    const double u = 0.5 + 0.2 * wave;
    state.insert(state.end(), {u, u * u / 2});
  }
  return state;
}

/// Enzyme kinetics: S + E <=> C and 2 P <=> D are fast and start in balance, and C -> P + E is slow.
OdeProblem kinetics(double epsilon, std::size_t /*cells*/) {
  enum Species : std::size_t { s, e, c, p, d };
  return {.f_explicit =
              [](double, In y, Out out) {
                out[e] = out[p] = y[c];
                out[c] = -y[c];
              },
          .f_implicit =
              [epsilon](double, In y, Out out) {
                out[c] = (y[s] * y[e] - y[c]) / epsilon;
                out[s] = out[e] = -out[c];
                out[d] = (y[p] * y[p] - y[d]) / epsilon;
                out[p] = -2 * out[d];
              },
          .initial = {2, 0.5, 1, 0, 0}};
}

State kinetics_start(double /*epsilon*/, std::size_t /*cells*/, const UniformDraw& uniform) {
  const double substrate = uniform(1.5, 2.5);
  const double enzyme = uniform(0.35, 0.65);
  return {substrate, enzyme, substrate * enzyme, 0, 0};
}

}  // namespace

std::span<const OdeCase> ode_cases() {
  static const std::vector<OdeCase> cases{
      {"kaps", "Kaps's problem", {"y", "z"}, {1e-3, 1}, 10, kaps, kaps_start},
      {"van-der-pol",
       "van der Pol's oscillator",
       {"y", "z"},
       {1e-3, 0.5},
       10,
       van_der_pol,
       van_der_pol_start},
      {"pareschi-russo",
       "Pareschi and Russo's problem",
       {"y", "z"},
       {1e-3, 5},
       10,
       pareschi_russo,
       pareschi_russo_start},
      {"brusselator",
       "the 1D Brusselator",
       {"u", "v", "w"},
       {1e-3, 10, 32},
       100,
       brusselator,
       brusselator_start},
      {"kepler", "Kepler's problem", {"x", "y", "u", "v"}, {{}, 2 * pi}, 40, kepler, kepler_start},
      {"relaxation",
       "Jin and Xin's relaxation system",
       {"u", "v"},
       {1e-3, 0.3, 24},
       10,
       relaxation,
       relaxation_start},
      {"kinetics", "enzyme kinetics", {"s", "e", "c", "p", "d"}, {1e-3, 3}, 10, kinetics, kinetics_start},
      ode::kuramoto_sivashinsky_case(),
      ode::burgers_case(),
      ode::shallow_water_case(),
  };
  return cases;
}

const OdeCase* find_ode_case(std::string_view name) {
  for (const OdeCase& ode_case : ode_cases()) {
    if (ode_case.name == name) return &ode_case;
  }
  return nullptr;
}

OdeParameters with_defaults(const OdeCase& ode_case, const OdeParameters& given) {
  const auto choose = [&](std::string_view what, const auto& value, const auto& fallback) {
    if (value && !fallback) throw InputError(fmt::format("{} has no {}", ode_case.name, what));
    return value ? value : fallback;
  };
  const OdeParameters chosen{choose("epsilon", given.epsilon, ode_case.defaults.epsilon),
                             choose("final time", given.final_time, ode_case.defaults.final_time),
                             choose("cells", given.cells, ode_case.defaults.cells)};
  require_within("epsilon", chosen.epsilon, 1e-12, 1e3);
  require_within("the final time", chosen.final_time, 1e-12, 1e6);
  if (chosen.cells) require_within("the number of cells", static_cast<double>(*chosen.cells), 3, 1000);
  return chosen;
}

OdeProblem make_problem(const OdeCase& ode_case, const OdeParameters& parameters) {
  const OdeParameters chosen = with_defaults(ode_case, parameters);
  OdeProblem problem = ode_case.define(chosen.epsilon.value_or(1), chosen.cells.value_or(0));
  problem.final_time = chosen.final_time.value_or(1);
  if (problem.bound == OdeProblem().bound) problem.bound = blown_up;
  return problem;
}

std::vector<State> make_starts(const OdeCase& ode_case, const OdeParameters& parameters, std::size_t count,
                               std::uint64_t seed) {
  const OdeParameters chosen = with_defaults(ode_case, parameters);
  require_within("the number of starts", static_cast<double>(count), 1, 10'000);
  if (count == 1) return {make_problem(ode_case, chosen).initial};
  if (ode_case.draw_start == nullptr) throw InputError(fmt::format("{} has a single start", ode_case.name));
  std::vector<State> starts;
  while (starts.size() < count) {
    starts.push_back(ode_case.draw_start(chosen.epsilon.value_or(1), chosen.cells.value_or(0),
                                         ode::start_draws(seed, starts.size())));
  }
  return starts;
}

State values_of(const OdeCase& ode_case, std::span<const double> state) {
  return ode_case.on_grid == nullptr || state.empty() ? State(state.begin(), state.end())
                                                      : ode_case.on_grid(state);
}

OdeErrors ode_errors(const OdeCase& ode_case, const OdeSummary& run, std::span<const double> reference) {
  const double least = run.failure ? std::numeric_limits<double>::infinity() : 0;
  OdeErrors errors{least, std::vector<double>(ode_case.variables.size(), least)};
  const State computed = values_of(ode_case, run.y);
  const State exact = values_of(ode_case, reference);
  for (std::size_t i = 0; i < exact.size(); ++i) {
    double& error = errors.variables[i % errors.variables.size()];
    error = std::max(error, std::abs(computed[i] - exact[i]));
    errors.all = std::max(errors.all, error);
  }
  return errors;
}

}  // namespace tabopt
