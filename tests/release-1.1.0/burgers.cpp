// The cascade on a model of your own: Burgers' equation with a fast linear wave,
//
//     w_t + (w^2 / 2)_x + c w_x = 0   on (0, 1), periodic.
//
// The steps follow the slow speed w alone. Usage: burgers [SCHEME]

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <stdexcept>
#include <vector>

#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/solver/repair.hpp>
#include <tabopt/tableau/load.hpp>

namespace {

constexpr double fast_speed = 20;
constexpr double final_time = 0.2;
constexpr tabopt::Extent bounds{0, 1};

/// For w >= 0. The slow term is upwind. The fast one is upwind too, or centred, which is sharper but not TVD.
class Burgers final : public tabopt::ImexModel {
 public:
  Burgers(double dx, tabopt::Differences differences)
      : dx_(dx), fast_wave_({.dx = dx, .fast_speed = fast_speed, .differences = differences}) {}

  void explicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t j = 0; j < w.size(); ++j) {
      const double behind = j > 0 ? w[j - 1] : w.back();
      out[j] = (behind * behind - w[j] * w[j]) / (2 * dx_);
    }
  }

  void implicit_term(std::span<const double> w, std::span<double> out) override {
    fast_wave_.implicit_term(w, out);
  }

  void solve(double t, std::span<const double> r, std::span<double> w) override { fast_wave_.solve(t, r, w); }

 private:
  double dx_;
  tabopt::AdvectionModel fast_wave_;
};

/// A box on (0.2, 0.6), whose rear spreads into a fan while its front is a shock. Valid until time 0.8.
double exact(double place, double time) {
  const double carried = place - 0.2 - fast_speed * time;
  const double x = carried - std::floor(carried);
  if (x > 0.4 + time / 2) return 0;
  return x < time ? x / time : 1;
}

struct Result {
  double error = 0;  ///< In L1.
  double shock = 0;  ///< Where a sharp front of the same mass would stand.
};

Result run(const char* name, const tabopt::MethodPlan& plan, tabopt::Detector& detector, std::size_t cells) {
  const double dx = 1.0 / cells;
  tabopt::State w(cells);
  for (std::size_t j = 0; j < cells; ++j) w[j] = exact((j + 0.5) * dx, 0);

  Burgers centred(dx, tabopt::Differences::centred);
  Burgers upwind(dx, tabopt::Differences::upwind);
  tabopt::Cascade cascade({{plan.candidate, &centred}, {plan.parachute, &upwind}}, cells);
  const double dt = plan.certified_lambda.value() * dx / bounds.max;
  for (double remaining = final_time; remaining > 0;) {
    const double step = tabopt::landing_step(dt, remaining);
    cascade.advance(w, step, detector);
    remaining -= step;
  }

  Result result{0, 0.5 + dx * std::accumulate(w.begin() + cells / 2, w.begin() + 9 * cells / 10, 0.0)};
  for (std::size_t j = 0; j < cells; ++j)
    result.error += dx * std::abs(w[j] - exact((j + 0.5) * dx, final_time));
  std::printf("%-6s %5zu cells: L1 error %.4f, shock at %.5f; %4zu steps repaired, %4zu rejected\n", name,
              cells, result.error, result.shock, cascade.repairs(), cascade.counts().back());
  return result;
}

}  // namespace

int main(int argc, char** argv) try {
  const tabopt::MethodPlan plan =
      tabopt::plan_method({tabopt::load_scheme(argc > 1 ? argv[1] : "found-lowmach-4").scheme});
  if (!plan.certified_lambda) throw std::runtime_error("the scheme's blend is not certified");

  constexpr double exact_shock = 0.6 + final_time / 2;  // The fast wave has gone round four times.
  std::printf("The exact shock is at %.5f.\n", exact_shock);
  bool converges = true;
  double last_miss = 1;
  for (const std::size_t cells : {500, 1000, 2000, 4000}) {
    tabopt::BoundsDetector mood(bounds);
    tabopt::RepairDetector repair({bounds, 2 * bounds.width()}, cells);
    run("MOOD", plan, mood, cells);
    const double miss = std::abs(run("repair", plan, repair, cells).shock - exact_shock);
    converges = converges && miss < std::max(0.75 * last_miss, 0.5 / cells);
    last_miss = miss;
  }
  return converges ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
