#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include "support/support.hpp"

namespace tabopt::testing {
namespace {

using nlohmann::json;
using Arguments = std::vector<std::string>;

json json_of(Arguments arguments) {
  arguments.emplace_back("--json");
  const Outcome outcome = run_tabopt(arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return json::parse(outcome.out);
}

TEST_CASE("ode: solve runs every case, and reports its error against the exact solution") {
  for (const char* name :
       {"van-der-pol", "pareschi-russo", "brusselator", "kepler", "relaxation", "kinetics"}) {
    CHECK(json_of({"solve", name})["error"] < 1e-3);
  }
  const json kaps = json_of({"solve", "kaps", "--scheme", "ars443", "--epsilon", "1e-6", "--steps", "20"});
  CHECK(kaps["implicit_solves"] == 80);
  const double error = std::abs(kaps["state"][1].get<double>() - std::exp(-1));
  CHECK(std::abs(kaps["errors"]["z"]["linf"].get<double>() - error) < 1e-14);
  CHECK(json_of({"solve", "kepler", "--scheme", "dopri54", "--tolerance", "1e-10"})["error"] < 1e-7);
  CHECK(json_of({"solve", "kaps", "--scheme", "tvd3-4:tvd"})["error"] > 1e-4);
}

TEST_CASE("ode: the orders that verify gives for the stiff limit are those of the runs") {
  const auto observed = [](const char* problem, const char* scheme) {
    return json_of({"compare", problem, "--scheme", scheme, "--epsilon", "1e-11", "--steps",
                    "80,160"})["schemes"][0]["epsilons"][0]["orders"];
  };
  const auto agrees = [](const json& order, const json& predicted) {
    return std::abs(order.get<double>() - predicted.get<double>()) < 0.3;
  };
  for (const char* scheme : {"imex1", "ars222", "ars343", "ars443", "ark324l2sa", "ark436l2sa", "bpr353",
                             "ssp2-222", "ssp3-433", "found-lowmach-4", "sdirk43", "tr-bdf2"}) {
    INFO(scheme);
    const json purely_implicit = json_of({"verify", scheme})["stiff_order"];
    const json van_der_pol = observed("van-der-pol", scheme);
    CHECK(agrees(van_der_pol["y"], purely_implicit["differential"]));
    CHECK(agrees(van_der_pol["z"], purely_implicit["algebraic"]));
    const json with_explicit_term = purely_implicit.value("with_explicit_term", purely_implicit);
    const json pareschi_russo = observed("pareschi-russo", scheme);
    CHECK(agrees(pareschi_russo["y"], with_explicit_term["differential"]));
    CHECK(agrees(pareschi_russo["z"], with_explicit_term["algebraic"]));
  }
}

TEST_CASE("ode: the terms in epsilon that verify gives are those of the runs") {
  // The difference of the errors at two small values of epsilon leaves that term alone.
  const auto term = [](const char* scheme, const char* steps, std::size_t variable) {
    const auto error = [&](const char* epsilon) {
      const json run =
          json_of({"solve", "van-der-pol", "--scheme", scheme, "--epsilon", epsilon, "--steps", steps});
      return run["state"][variable].get<double>() - run["reference"][variable].get<double>();
    };
    return std::abs(error("2e-6") - error("1e-6"));
  };
  for (const char* scheme : {"ars343", "ars443", "ark324l2sa", "sdirk43"}) {
    INFO(scheme);
    const json predicted = json_of({"verify", scheme})["stiff_order"];
    for (const std::size_t variable : {0, 1}) {
      const double order = std::log2(term(scheme, "160", variable) / term(scheme, "320", variable));
      CHECK(std::abs(order -
                     predicted[variable == 0 ? "differential_epsilon" : "algebraic_epsilon"].get<double>()) <
            0.3);
    }
  }
}

TEST_CASE("ode: solve and compare write tables and plots") {
  const TemporaryFolder folder;
  const Outcome solved =
      run_tabopt({"solve", "kaps", "--tolerance", "1e-5", "-o", "-", "--plot", folder.path("a.svg")});
  CHECK(solved.out.starts_with("t,y,z\n0,1,1\n"));
  CHECK(contains(solved.err, "rejected"));
  CHECK(contains(folder.read("a.svg"), "accepted steps"));
  const Outcome compared = run_tabopt({"compare", "van-der-pol", "--scheme", "ars343", "--scheme", "bhr553",
                                       "-o", folder.path("b.csv"), "--plot", folder.path("b.svg")});
  CHECK(contains(compared.out, "bhr553 over ars343: an error ratio of"));
  CHECK(contains(folder.read("b.csv"), "\nbhr553,1e-06,,160,0,640,"));
  CHECK(contains(folder.read("b.svg"), "observed order of z"));
}

TEST_CASE("ode: a run that breaks down exits 1 and names the step") {
  const Outcome newton = run_tabopt({"solve", "kepler", "--scheme", "sdirk22", "--steps", "3"});
  CHECK(newton.status == 1);
  CHECK(contains(newton.err, "Newton's iteration did not converge in step 1"));
  const Outcome unstable =
      run_tabopt({"compare", "kaps", "--scheme", "rk4", "--epsilon", "1,1e-6", "--json"});
  CHECK(unstable.status == 1);
  CHECK(contains(unstable.err, "blew up"));
  CHECK(json::parse(unstable.out)["schemes"][0]["epsilons"][0]["order"] > 3.9);
}

TEST_CASE("ode: options that do not apply are refused") {
  for (const Arguments& arguments :
       std::vector<Arguments>{{"solve", "kepler", "--epsilon", "1"},
                              {"solve", "kaps", "--cells", "9"},
                              {"solve", "kaps", "--mode", "repair"},
                              {"solve", "kaps", "--steps", "9", "--tolerance", "1e-3"},
                              {"solve", "square", "--tolerance", "1e-3"},
                              {"compare", "kaps", "--scheme", "rk4", "--solves", "9"}}) {
    CHECK(run_tabopt(arguments).status == 2);
  }
}

}  // namespace
}  // namespace tabopt::testing
