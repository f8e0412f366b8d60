#include <atomic>
#include <cmath>
#include <stdexcept>

#include <tabopt/optimizer/design.hpp>
#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/improve.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>

#include "optimizer/searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

using Outputs = std::optional<std::vector<double>>;

/// The weights integrate t^3.
DesignProperty cubics() {
  return DesignProperty::equations("cubics", [](const auto& scheme) {
    const auto& method = scheme.explicit_part();
    const auto cubes = map_entries(row_sums(method.a), [](const auto& c) { return c * c * c; });
    return std::vector{dot(method.b, cubes) - 0.25};
  });
}

/// The same in a second form, for three stages: t (t - c_2) (t - c_3) has the integral 0.
double node_integral(const Scheme& scheme) {
  const std::vector<Rational> c = row_sums(map_entries(scheme.explicit_part.value().tableau.a, to_rational));
  return std::abs(nearest_double(Rational(1) / 4 - (c[1] + c[2]) / 3 + c[1] * c[2] / 2));
}

/// Methods with two stages and order 2 have one parameter, c_2.
DesignProblem two_stages(DesignObjective objective, std::vector<DesignProperty> properties = {}) {
  return {{Family::erk, 2, 2}, std::move(properties), std::move(objective)};
}

Rational second_abscissa(const SearchSummary& summary) {
  return to_rational(certified(summary).explicit_part.value().tableau.a(1, 0));
}

Callback of_second_abscissa(const std::function<Outputs(double)>& function) {
  return {.evaluate = [function](const Tableaux<double>& scheme) {
    return function(scheme.explicit_part().a(1, 0));
  }};
}

}  // namespace

TEST_CASE("a problem in parts gives the scheme that its options give") {
  Problem problem = problem_of(4, 3, Objective::error, Family::erk);
  problem.min_real_interval = 4;
  const DesignProblem parts{
      {Family::erk, 4, 3}, {DesignProperty::built_in(&Problem::min_real_interval, 4.0)}, Objective::error};
  CHECK(design_problem(problem).properties.size() == 1);
  CHECK(scheme_to_json(certified(search_design(parts, with_restarts(8)))) ==
        scheme_to_json(certified(search(problem, with_restarts(8)))));
}

TEST_CASE("every form of a user's objective finds Ralston's method") {
  // The one error term that c_2 changes is b_2 c_2^2 - 1/3, which vanishes at c_2 = 2/3.
  const auto term = [](const auto& scheme) {
    const auto& method = scheme.explicit_part();
    return method.b[1] * method.a(1, 0) * method.a(1, 0) - 1.0 / 3;
  };
  const auto raised = [=](const auto& scheme) { return 1 + term(scheme) * term(scheme); };
  const auto inverse = [=](const auto& scheme) { return 1 / raised(scheme); };
  const auto box = [](auto value) {
    return Callback{
        .evaluate = [value](const Tableaux<double>& scheme) { return std::vector{value(scheme)}; }};
  };
  for (const DesignObjective& objective :
       {DesignObjective::minimise("value", raised), DesignObjective::maximise("inverse", inverse),
        DesignObjective::least_squares("residuals",
                                       [=](const Tableaux<Traced>& scheme) {
                                         return std::vector<Traced>{term(scheme), 1};
                                       }),
        DesignObjective::minimise("boxed value", box(raised)),
        DesignObjective::maximise("boxed inverse", box(inverse)),
        DesignObjective::least_squares("boxed residuals", {2, [=](const Tableaux<double>& scheme) {
                                                             return std::vector{term(scheme), 1.0};
                                                           }})}) {
    INFO(objective.name());
    const SearchSummary found = search_design(two_stages(objective), with_restarts(8));
    CHECK(nearest_double(second_abscissa(found)) == doctest::Approx(2.0 / 3).epsilon(1e-3));
    CHECK(found.objective == doctest::Approx(1).epsilon(1e-6));
    CHECK(found.scheme.value().name.find(objective.name()) != std::string::npos);
  }
}

TEST_CASE("a callback that fails costs only those points") {
  std::atomic<int> failures = 0;
  const Callback distance = of_second_abscissa([&](double c) -> Outputs {
    if (c > 0.3 && c < 0.8) return std::vector{1 + (c - 0.6) * (c - 0.6)};
    ++failures;
    return c <= 0.3 ? Outputs() : std::vector<double>{NAN};
  });
  for (const auto& objective : {DesignObjective::minimise("distance", distance),
                                DesignObjective::least_squares("distance", distance)}) {
    failures = 0;
    CHECK(nearest_double(second_abscissa(search_design(two_stages(objective), with_restarts(32)))) ==
          doctest::Approx(0.6).epsilon(1e-3));
    CHECK(failures > 0);
  }
  const Callback never = of_second_abscissa([](double) { return Outputs(); });
  for (const auto& objective :
       {DesignObjective::minimise("never", never), DesignObjective::least_squares("never", never)}) {
    const SearchSummary none = search_design(two_stages(objective), with_restarts(4));
    CHECK(!none.scheme);
    CHECK(none.advice.find("objective never") != std::string::npos);
  }
  const Callback throws =
      of_second_abscissa([](double) -> Outputs { throw std::domain_error("no licence"); });
  CHECK_THROWS_AS(search_design(two_stages(DesignObjective::minimise("throws", throws))), std::domain_error);
}

TEST_CASE("a user's inequality binds, and holds on the written digits") {
  const auto formula = DesignProperty::inequalities(
      "early", [](const auto& scheme) { return std::vector{0.6 - scheme.explicit_part().a(1, 0)}; });
  const auto box =
      DesignProperty::measured("early", of_second_abscissa([](double c) { return std::vector{0.6 - c}; }));
  for (const DesignProperty& early : {formula, box}) {
    const Rational c =
        second_abscissa(search_design(two_stages(Objective::error, {early}), with_restarts(8)));
    CHECK(c <= Rational(3) / 5);
    CHECK(nearest_double(c) > 0.6 - 1e-6);
  }
}

TEST_CASE("improve, polish and extend keep a user's property, which they lose otherwise") {
  Scheme kutta;
  kutta.explicit_part.emplace().tableau = {Matrix<Coefficient>(3),
                                           {Coefficient("1/6"), Coefficient("2/3"), Coefficient("1/6")}};
  Matrix<Coefficient>& a = kutta.explicit_part->tableau.a;
  a(1, 0) = Coefficient("1/2");
  a(2, 0) = Coefficient("-1");
  a(2, 1) = Coefficient("2");
  REQUIRE(node_integral(kutta) == 0);

  const ImproveSummary kept = improve(kutta, {.search = with_restarts(16), .properties = {cubics()}});
  CHECK(node_integral(certified(kept)) < 1e-32);
  CHECK(kept.kept.back() == "cubics");
  const ImproveSummary released =
      improve(kutta, {.release = {"cubics"}, .search = with_restarts(16), .properties = {cubics()}});
  CHECK(node_integral(certified(released)) > 1e-4);
  CHECK(released.objective < kept.objective);

  // That optimum is made of simple fractions, which rounding would leave as they are.
  const auto pin =
      DesignProperty::built_in(&Problem::pins, std::vector<std::string>{"a21=0.3141592653589793"});
  const Scheme rounded = with_rounded_decimals(
      certified(search_design({{Family::erk, 3, 3}, {cubics(), pin}}, with_restarts(8))), 6);
  CHECK(node_integral(polish(rounded, {.properties = {cubics()}}).scheme.value()) < 1e-38);
  CHECK(node_integral(extend(rounded, {.dense_order = 2, .properties = {cubics()}}).scheme.value()) < 1e-32);
  const Scheme without = polish(rounded).scheme.value();
  CHECK(node_integral(without) > 1e-12);
  // Its claims hold already, which is not enough.
  CHECK(node_integral(polish(without, {.properties = {cubics()}}).scheme.value()) < 1e-38);
}

TEST_CASE("exact numbers are decimals as typed, and a division by 0 has no value") {
  CHECK(is_zero(Exact(0.1) + 0.2 - 0.3));
  CHECK(is_zero(Exact(1) / 3 * 3 - 1));
  CHECK((Exact(1) / 0 * 0).value() == nullptr);
}

TEST_CASE("malformed parts are refused") {
  const Callback two = of_second_abscissa([](double c) { return std::vector{c, c}; });
  const auto weights = [](const auto& scheme) { return scheme.implicit_part().b; };
  const auto refused = [](const DesignProblem& problem, const char* cause) {
    CHECK_THROWS_WITH_AS(search_design(problem), doctest::Contains(cause), InputError);
  };
  refused(two_stages(DesignObjective::minimise("two", two)), "returned 2 numbers");
  refused(two_stages({}, {DesignProperty::inequalities("weights", weights)}), "there is none");
  refused(two_stages({}, {DesignProperty::inequalities("ssp", weights)}), "already");
  refused(two_stages({}, {cubics(), cubics()}), "already");
  refused(two_stages({}, {DesignProperty::built_in(&Problem::objective, Objective::ssp)}), "no properties");
  CHECK_THROWS_AS(DesignObjective::minimise("empty", Callback()), InputError);
  CHECK_THROWS_AS(DesignObjective::minimise("two", two, 0), InputError);
  CHECK_THROWS_AS(
      polish(built_in("ars443"), {.properties = {DesignProperty::built_in(&Problem::fsal, true)}}),
      InputError);
}
