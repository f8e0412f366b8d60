// Ranks the published pairs on an equation of your own, and tunes one to it. Usage: tune [SECONDS [FILE]]

#include <cmath>
#include <cstdio>
#include <numbers>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include <tabopt/optimizer/tune.hpp>
#include <tabopt/solver/ode_equation.hpp>
#include <tabopt/tableau/files.hpp>
#include <tabopt/tableau/scheme_json.hpp>

namespace {

constexpr std::size_t points = 48;
constexpr double dx = 2 * std::numbers::pi / points;

/// u_t = -u_x + u - u^3 + [0.05 u_xx] on a periodic line, in centred differences.
tabopt::OdeProblem advected_allen_cahn() {
  std::vector<tabopt::MatrixEntry> diffusion;
  const double rate = 0.05 / (dx * dx);
  for (std::size_t i = 0; i < points; ++i) {
    diffusion.push_back({i, (i + points - 1) % points, rate});
    diffusion.push_back({i, i, -2 * rate});
    diffusion.push_back({i, (i + 1) % points, rate});
  }
  tabopt::OdeProblem problem;
  problem.linear = tabopt::sparse_matrix(points, diffusion);
  // Several threads call this at once, so it keeps no data of its own.
  problem.f_explicit = [](double /*t*/, std::span<const double> u, std::span<double> slope) {
    for (std::size_t i = 0; i < points; ++i)
      slope[i] = (u[(i + points - 1) % points] - u[(i + 1) % points]) / (2 * dx) + u[i] * (1 - u[i] * u[i]);
  };
  problem.final_time = 2;
  return problem;
}

/// The tuned pair is good for starts like these. Some are held out, to measure its gain.
std::vector<tabopt::State> typical_starts() {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> phase(0, 2 * std::numbers::pi);
  std::vector<tabopt::State> starts(12, tabopt::State(points));
  for (tabopt::State& u : starts) {
    for (int k = 1; k <= 3; ++k) {
      const double shift = phase(random);
      for (std::size_t i = 0; i < points; ++i) u[i] += 0.5 / k * std::cos(k * dx * i + shift);
    }
  }
  return starts;
}

}  // namespace

int main(int argc, char** argv) try {
  tabopt::OdeEquation equation(advected_allen_cahn(), typical_starts(), "Allen-Cahn with advection");

  tabopt::RankOptions ranking;
  ranking.error = 1e-5;
  std::puts(render_text(tabopt::rank(equation, ranking)).c_str());

  tabopt::TuneOptions tuning;
  tuning.error = ranking.error;
  tuning.search.time_limit = argc > 1 ? std::stod(argv[1]) : 20;
  const tabopt::TuneSummary result = tabopt::tune(equation, tuning);
  if (!result.scheme) throw std::runtime_error(result.advice);
  std::puts(render_text(result).c_str());
  if (argc > 2) tabopt::write_file_atomically(argv[2], tabopt::scheme_to_json(*result.scheme));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
