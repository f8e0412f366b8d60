#include <cmath>
#include <limits>

#include <doctest/doctest.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/tableau/probed.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/measure_order.hpp>
#include <tabopt/verify/probe.hpp>
#include <tabopt/verify/verify.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

using ProbedState = std::vector<double>;

/// An explicit method whose stage times are kept apart from its matrix.
struct PlainStepper {
  Tableau<double> tableau;
  std::vector<double> c{};

  explicit PlainStepper(const char* name)
      : tableau(map_entries(built_in(name).explicit_part.value().tableau,
                            [](const Coefficient& x) { return x.to_double(); })),
        c(row_sums(tableau.a)) {}

  template <class Slope>
  ProbedState step(const Slope& f, double t, const ProbedState& y, double h) const {
    std::vector<ProbedState> slopes;
    const auto advanced = [&](const auto& weights) {
      ProbedState state = y;
      for (std::size_t j = 0; j < slopes.size(); ++j) {
        for (std::size_t i = 0; i < y.size(); ++i) state[i] += h * weights[j] * slopes[j][i];
      }
      return state;
    };
    for (std::size_t i = 0; i < c.size(); ++i) slopes.push_back(f(t + c[i] * h, advanced(tableau.a.row(i))));
    return advanced(tableau.b);
  }

  [[nodiscard]] std::vector<ProbeStep> probed() const {
    std::vector<ProbeStep> steps;
    ProbedState y(probe_size);
    y[0] = 1;
    std::size_t calls = 0;
    for (const auto& [t, h] : {std::pair{0.0, 1.0}, {1.0, 0.375}}) {
      ProbeStep& record = steps.emplace_back(ProbeStep{t, h, y, {}, {}, {}});
      const auto f = [&](double time, const ProbedState& state) {
        record.calls.push_back({ProbeCall::Kind::explicit_term, time, state});
        return probe_slope(calls++);
      };
      y = record.result = step(f, t, y, h);
    }
    return steps;
  }

  [[nodiscard]] MeasuredOrder measured() const {
    const auto stepper = [&](const TreeSystem& system, double t, const ProbedState& y, double h) {
      const auto f = [&](double time, const ProbedState& state) { return system.slope(0, time, state); };
      return std::optional(TreeStep{TreeTerms::single, {}, step(f, t, y, h)});
    };
    return measure_order(stepper, false).whole;
  }
};

}  // namespace

TEST_CASE("a running stepper shows its tableau, its order and its error norm") {
  for (const char* name : {"ssprk22", "rk4", "tsit54", "dopri87"}) {
    CAPTURE(name);
    const PlainStepper stepper(name);
    const Scheme scheme = probed_scheme(stepper.probed()).scheme;
    CHECK(map_entries(scheme.explicit_part.value().tableau.b,
                      [](const Coefficient& x) { return x.to_double(); }) == stepper.tableau.b);
    const int order = built_in(name).claims.order.value();
    CHECK(verify(scheme).order().order == order);
    const MeasuredOrder measured = stepper.measured();
    CHECK(measured.order == order);
    CHECK(measured.error_norm.value() / principal_error_norm(built_in(name), order) == doctest::Approx(1));
  }
}

TEST_CASE("the key of a probed scheme widens the tolerance, and its source does not") {
  // This has order 2 but for the round-off of entries near 1e5.
  PlainStepper stepper("ssprk33");
  constexpr double large = 1e5 + 1.0 / 3;
  stepper.tableau.a(1, 0) = 0.7;
  stepper.tableau.a(2, 0) = large;
  stepper.tableau.a(2, 1) = 0.3 - large;
  stepper.tableau.b = {0, 0.5, 0.5};
  stepper.c = row_sums(stepper.tableau.a);
  Scheme scheme = probed_scheme(stepper.probed()).scheme;
  scheme.claims.order = 2;

  Scheme unmarked = scheme;
  set_probed(unmarked, false);
  CHECK_FALSE(check_claims(unmarked).ok());

  scheme.source = "my own words";
  CHECK(check_claims(scheme).ok());
  CHECK(check_claims(parse_scheme(scheme_to_json(scheme)).scheme).ok());
}

TEST_CASE("a wrong stage time is told from a wrong coefficient") {
  PlainStepper late("rk4");
  late.c[2] += 1e-8;
  CHECK(late.measured().cause == MeasuredOrder::Cause::stage_time);
  CHECK(late.measured().autonomous_order == 4);
  CHECK_FALSE(check_claims(probed_scheme(late.probed()).scheme).ok());

  PlainStepper mistyped("rk4");
  mistyped.tableau.a(2, 1) += 1e-8;
  CHECK(mistyped.measured().cause == MeasuredOrder::Cause::coefficient);
  CHECK(mistyped.measured().nearly == 4);
}

TEST_CASE("the derivatives of a tree system are those of its slope") {
  const TreeSystem system({{0, 1, {}}, {0, 3, {0, 1}}, {0, 6, {1, 1, 2}}}, {0.7, 1.3, 0.4, 0.6});
  const ProbedState at{0.9, 0.3, -0.2, 0.5};  // The time, and then the state.
  const auto slope = [&](const ProbedState& x) { return system.slope(0, x[0], {x.begin() + 1, x.end()}); };
  const ProbedState derivatives = system.derivatives(0, at[0], {at.begin() + 1, at.end()});
  for (std::size_t j = 0; j < at.size(); ++j) {
    ProbedState up = at;
    ProbedState down = at;
    up[j] += 0.5;  // A central difference is exact for a quadratic.
    down[j] -= 0.5;
    for (std::size_t i = 0; i < system.size(); ++i)
      CHECK(derivatives[i * at.size() + j] == doctest::Approx(slope(up)[i] - slope(down)[i]));
  }
}

TEST_CASE("a malformed record of a stepper is refused") {
  const std::vector<ProbeStep> good = PlainStepper("rk4").probed();
  CHECK_THROWS_AS(probed_scheme({}), InputError);
  CHECK_THROWS_AS(probed_scheme({good[0]}), InputError);
  std::vector<ProbeStep> steps = good;
  steps[1].calls[2].state.pop_back();
  CHECK_THROWS_AS(probed_scheme(steps), InputError);
  steps = good;
  steps[0].calls[1].time = std::numeric_limits<double>::quiet_NaN();
  CHECK_THROWS_AS(probed_scheme(steps), InputError);

  CHECK_THROWS_AS(measured_order({}), InputError);
  CHECK_THROWS_AS(measured_order({{{TreeTerms::single, {}, {1.0}}}}), InputError);
  CHECK_THROWS_AS(measured_order({{{TreeTerms::single, {.h = 0}, {1.0}}}}), InputError);
}
