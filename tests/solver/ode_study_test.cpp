#include <cmath>

#include <doctest/doctest.h>

#include <tabopt/solver/ode_study.hpp>
#include <tabopt/tableau/error.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

TEST_CASE("ode: on van der Pol, ARK3(2)4L[2]SA and ARS(3,4,3) lose an order in z and BHR(5,5,3) does not") {
  const std::vector schemes{built_in("ark324l2sa"), built_in("ars343"), built_in("bhr553")};
  const study::OdeStudy found = study::sweep_ode(schemes, {.ode_case = find_ode_case("van-der-pol")});
  REQUIRE(found.ok());
  REQUIRE(found.levels.size() == 7);
  for (std::size_t k = 0; k < schemes.size(); ++k) {
    INFO(schemes[k].name);
    CHECK(std::abs(found.levels.front().series[k].order(1).value() - 3) < 0.2);
    CHECK(std::abs(found.levels.back().series[k].order(0).value() - 3) < 0.2);
    CHECK(std::abs(found.levels.back().series[k].order(1).value() - (k < 2 ? 2 : 3)) < 0.3);
  }
  CHECK(found.gain(0).value().mean == 1);
  CHECK(found.gain(2).value().mean > 3);
}

TEST_CASE("ode: a sweep holds schemes to a budget, and stops when told to") {
  const std::vector schemes{built_in("ars443"), built_in("ars343")};
  study::OdeSweep sweep{.ode_case = find_ode_case("kaps"), .epsilons = {0.1}, .solves = {100}};
  const study::OdeLevel level = study::sweep_ode(schemes, sweep).levels.at(0);
  CHECK(level.series[0].trials.at(0).run.steps == 25);
  CHECK(level.series[1].trials.at(0).run.steps == 33);
  CHECK(level.series[0].error_at_equal_work == level.series[0].trials[0].errors.all);
  CHECK(!level.series[0].order());
  CHECK(!study::sweep_ode(schemes, sweep, [](const RunProgress&) { return false; }).ok());
  sweep.solves = {3};
  CHECK_THROWS_AS(study::sweep_ode(schemes, sweep), InputError);
}

TEST_CASE("ode: beside an explicit method, the solves of a linear term count as work") {
  const std::vector schemes{built_in("ars343"), built_in("rk4")};
  const study::OdeSweep sweep{
      .ode_case = find_ode_case("burgers"), .parameters = {.cells = 32}, .steps = {100}};
  const study::OdeLevel level = study::sweep_ode(schemes, sweep).levels.at(0);
  CHECK(level.series[0].trials.at(0).work == 100 * (4 + 3));
  CHECK(level.series[1].trials.at(0).work == 100 * 4);
}

}  // namespace
}  // namespace tabopt::testing
