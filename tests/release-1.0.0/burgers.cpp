// The TVD-MOOD stepper on a model of your own: Burgers' equation with a fast linear wave,
//
//     w_t + (w^2 / 2)_x + c w_x = 0   on (0, 1), periodic.
//
// The steps follow the slow speed w alone. Usage: burgers [SCHEME]

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <vector>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/cyclic.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/tableau/load.hpp>

namespace {

constexpr std::size_t cells = 2000;
constexpr double dx = 1.0 / cells;
constexpr double fast_speed = 20;
constexpr double final_time = 0.2;
constexpr tabopt::Extent bounds{0, 1};

/// First-order upwind in both terms, for w >= 0.
class Burgers final : public tabopt::ImexModel {
 public:
  void explicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t j = 0; j < cells; ++j) out[j] = (behind(w, j) * behind(w, j) - w[j] * w[j]) / (2 * dx);
  }

  void implicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t j = 0; j < cells; ++j) out[j] = fast_speed * (behind(w, j) - w[j]) / dx;
  }

  void solve(double t, std::span<const double> r, std::span<double> w) override {
    tabopt::solve_cyclic_upwind(t * fast_speed / dx, r, w);
  }

 private:
  static double behind(std::span<const double> w, std::size_t j) { return w[(j + cells - 1) % cells]; }
};

/// A box on (0.2, 0.6), whose rear spreads into a fan while its front is a shock. Valid until time 0.8.
double exact(std::size_t j, double time) {
  const double carried = (j + 0.5) * dx - 0.2 - fast_speed * time;
  const double x = carried - std::floor(carried);
  if (x > 0.4 + time / 2) return 0;
  return x < time ? x / time : 1;
}

struct Result {
  double error = 0;
  tabopt::Extent range = bounds;
};

Result run(const char* name, const std::vector<tabopt::CascadeLevel>& levels, double dt) {
  tabopt::State w(cells);
  for (std::size_t j = 0; j < cells; ++j) w[j] = exact(j, 0);
  tabopt::Cascade cascade(levels, cells);
  tabopt::BoundsDetector detector(bounds);
  Result result;
  for (double remaining = final_time; remaining > 0;) {
    const double step = tabopt::landing_step(dt, remaining);
    cascade.advance(w, step, detector);
    result.range.include(detector.seen());
    remaining -= step;
  }
  for (std::size_t j = 0; j < cells; ++j) result.error += dx * std::abs(w[j] - exact(j, final_time));
  std::printf("%-10s L1 error %.4f, range [%.2g, %.2g], steps at each level:", name, result.error,
              result.range.min, result.range.max);
  for (const std::size_t count : cascade.counts()) std::printf(" %zu", count);
  std::printf("\n");
  return result;
}

}  // namespace

int main(int argc, char** argv) try {
  const tabopt::MethodPlan plan =
      tabopt::plan_method({tabopt::load_scheme(argc > 1 ? argv[1] : "tvd3").scheme});
  if (!plan.certified_lambda) throw std::runtime_error("the scheme's blend is not certified");
  const double dt = *plan.certified_lambda * dx / bounds.max;

  Burgers model;
  const Result blend = run("TVD blend", {{plan.parachute, &model}}, dt);
  const Result mood = run("MOOD", {{plan.candidate, &model}, {plan.parachute, &model}}, dt);
  const bool in_bounds = mood.range.width() < bounds.width() + 1e-12;
  return in_bounds && mood.error <= blend.error ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 2;
}
