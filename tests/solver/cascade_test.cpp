#include <doctest/doctest.h>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/advection_model.hpp>
#include <tabopt/solver/repair.hpp>

#include "scalar_data.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

TEST_CASE("a rejected step reuses the stages that it shares, and is the parachute's own step") {
  struct Expected {
    Scheme scheme;
    Scheme parachute;
    std::size_t solves;
    std::size_t without_reuse;
  };
  std::mt19937 random(4);
  for (const Expected& expected : {Expected{own_parachute_pair(), substepped_imex1(3), 3, 6},
                                   {built_in("tvd3-4"), built_in("tvd3-4"), 5, 7},
                                   {built_in("ars443"), substepped_imex1(1), 5, 5}}) {
    const MethodPlan plan = plan_method({expected.scheme});
    AdvectionModel model({.fast_speed = 30});
    AdvectionModel other({.fast_speed = 30, .differences = Differences::centred});
    const State start = random_data(random);
    Stepper stepper(start.size());
    const State& alone = stepper.step(model, blend_form(expected.parachute), 0.5, start);
    const auto solves = [&](ImexModel& top, bool reuse, std::size_t first_level) {
      Cascade cascade({{plan.candidate, &top}, {plan.parachute, &model, reuse}}, start.size());
      BoundsDetector refuses_all({5e3, 6e3});
      State w = start;
      CHECK(cascade.advance(w, 0.5, refuses_all, first_level) == 1);
      CHECK(error_norms(w, alone, 1).linf < 1e-14);
      return cascade.implicit_solves();
    };
    INFO(expected.scheme.name);
    CHECK(solves(model, true, 0) == expected.solves);
    CHECK(solves(model, false, 0) == expected.without_reuse);
    CHECK(solves(other, true, 0) == expected.without_reuse);
    CHECK(solves(model, true, 1) == implicit_solves(plan.parachute));
  }
}

TEST_CASE("a pair that carries its own parachute pays nothing for a rejected step") {
  AdvectionOptions options{.method = {own_parachute_pair()}, .lambda = 0.1, .space = AdvectionSpace::upwind};
  const AdvectionSummary upwind = solve_advection(options);
  CHECK(upwind.plan.method.parachute_is_embedded);
  CHECK(upwind.plan.method.parachute_weight == doctest::Approx(2.0 / 3));
  CHECK(upwind.plan.certified_lambda == 3);
  CHECK(upwind.fallbacks() > 0);
  CHECK(upwind.implicit_solves == 3 * upwind.steps);
  CHECK(upwind.overshoot == 0);

  options.space = AdvectionSpace::third;
  const AdvectionSummary third = solve_advection(options);
  CHECK(third.fallbacks() > 0);
  CHECK(third.implicit_solves == 3 * (third.steps + third.fallbacks()));
  CHECK(third.overshoot == 0);
}

TEST_CASE("the cascade counts a repaired step, and takes it back") {
  const MethodPlan plan = plan_method({built_in("found-lowmach-4")});
  AdvectionModel model({.fast_speed = 30});
  State start(400);
  std::fill_n(start.begin(), 200, 1.0);
  State w = start;
  Cascade cascade({{plan.candidate, &model}, {plan.parachute, &model}}, w.size());
  RepairDetector detector({{0, 1}, 2}, w.size());
  CHECK(cascade.advance(w, 0.5, detector) == 0);
  CHECK(cascade.repairs() == 1);
  CHECK(detector.seen().max == extent_of(w).max);
  cascade.undo(w);
  CHECK(cascade.repairs() == 0);
  CHECK(w == start);
}

}  // namespace
}  // namespace tabopt::testing
