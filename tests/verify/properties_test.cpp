#include <algorithm>
#include <cmath>

#include <doctest/doctest.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/verify/regions.hpp>

#include "schemes.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;

namespace {

constexpr VerifyOptions exactly{{0, 0, 0, 0}};

/// SSP2(2,2,2) of Pareschi and Russo, J. Sci. Comput. 25 (2005).
Scheme ssp2_222() {
  return scheme_of(R"json("explicit": {"A": [[0], [1]], "b": [0.5, 0.5]},
      "implicit": {"A": [["1-1/sqrt(2)"], ["sqrt(2)-1", "1-1/sqrt(2)"]], "b": [0.5, 0.5]})json");
}

Scheme trapezoidal_pair() {
  return scheme_of(R"("explicit": {"A": [[0], [1]], "b": [0.5, 0.5]},
                      "implicit": {"A": [[0], [0.5, 0.5]], "b": [0.5, 0.5]})");
}

}  // namespace

TEST_CASE("every claim of the catalogue holds, but for TVD3(4) as printed") {
  for (const CatalogueEntry& entry : catalogue()) {
    INFO(entry.name);
    const Scheme scheme = built_in(entry.name);
    const Report report = verify(scheme);
    CHECK(report.ok() == (entry.name != "tvd3-4"));
    CHECK(report.warnings.empty());
    CHECK(report.order().order >= present(scheme.claims.order));
    CHECK(check_claims(scheme).ok() == report.ok());
  }
}

TEST_CASE("the types of pairs") {
  const auto structure = [](const Scheme& scheme) {
    return verify(scheme).pair.value_or(PairReport()).structure;
  };
  CHECK(structure(built_in("ars443")).type == PairType::ars);
  CHECK(structure(built_in("ars443")).same_abscissae);
  CHECK_FALSE(structure(built_in("ars443")).same_weights);
  CHECK(structure(trapezoidal_pair()).type == PairType::ck);
  CHECK(structure(ssp2_222()).type == PairType::a);
  CHECK_FALSE(structure(ssp2_222()).same_abscissae);
  CHECK(verify(ssp2_222()).stiff_part().structure.shape == Shape::sdirk);
  CHECK(verify(built_in("tvd3")).stiff_part().structure.shape == Shape::edirk);
  const Structure trapezoidal = verify(trapezoidal_pair()).stiff_part().structure;
  CHECK(trapezoidal.stiffly_accurate);
  CHECK(trapezoidal.stage_order == 2);
}

TEST_CASE("a given c and the word explicit are claims") {
  Scheme scheme = classical_rk4();
  Part& part = present(scheme.explicit_part);
  part.c = {Coefficient("0"), Coefficient("0.5"), Coefficient("1/2"), Coefficient("1")};
  CHECK(check_claims(scheme, exactly).ok());
  part.c[2] = Coefficient("1/3");
  CHECK(contains(to_string(check_claims(scheme).results.back()), "fails (row 3 sums to 0.5"));
  CHECK(contains(to_string(check_claims(scheme_of(R"("explicit": {"A": [[1]], "b": [1]})")).results.at(0)),
                 "a11 = 1"));
}

TEST_CASE("stability claims") {
  Scheme scheme = built_in("ars443");
  const auto verdict = [&](Stability claimed) {
    scheme.claims = {};
    scheme.claims.stability = claimed;
    scheme.theta.clear();
    scheme.lambda.reset();
    return check_claims(scheme).results.back().verdict;
  };
  CHECK(verdict(Stability::l_stable) == Verdict::exact);
  scheme = built_in("ars233");
  CHECK(verdict(Stability::a_stable) == Verdict::within_tolerance);
  CHECK(verdict(Stability::l_stable) == Verdict::fails);
  scheme = rounded(ssp2_222(), 8);
  CHECK(verdict(Stability::l_stable) == Verdict::narrow_miss);
  scheme = built_in("tvd3");
  CHECK(verdict(Stability::a_stable) == Verdict::fails);
}

TEST_CASE("SSP coefficients are the known ones") {
  for (const std::size_t s : {2, 5, 20})
    CHECK(verify(optimal_ssp2(s)).stiff_part().ssp == Approx(s - 1).epsilon(1e-11));
  CHECK(verify(classical_rk4()).stiff_part().ssp == 0);
  CHECK(verify(ssp2_222()).stiff_part().ssp == Approx(1 + std::sqrt(2)).epsilon(1e-11));
  CHECK(std::isinf(verify(built_in("imex1")).stiff_part().ssp));
}

TEST_CASE("a stored -1e-16 does not drop the SSP coefficient") {
  const Scheme scheme =
      scheme_of(R"("ssp": 1, "explicit": {"A": [[0], [1], [-1e-16, 0]], "b": [0.5, 0.25, 0.25]})");
  CHECK(verify(scheme).stiff_part().ssp == Approx(1));
  CHECK(check_claims(scheme).results.at(0).verdict == Verdict::within_tolerance);
  CHECK_FALSE(check_claims(scheme, exactly).ok());
}

TEST_CASE("an SSP claim is decided exactly") {
  Scheme scheme = optimal_ssp2(6);
  scheme.claims.ssp = Coefficient("5");
  CHECK(check_claims(scheme, exactly).results.at(0).verdict == Verdict::exact);
  scheme.claims.ssp = Coefficient("5+1e-200");
  CHECK(check_claims(scheme, exactly).results.at(0).verdict == Verdict::narrow_miss);

  // With one tableau in both parts, the two Courant numbers add up: r + r / ratio <= 5.
  scheme.implicit_part = scheme.explicit_part;
  scheme.claims.ssp_ratio = Coefficient("4");
  scheme.claims.ssp = Coefficient("4");
  const Report report = verify(scheme, exactly);
  CHECK(report.ok());
  CHECK(present(report.pair).ssp == Approx(4));
  scheme.claims.ssp = Coefficient("4.001");
  CHECK_FALSE(check_claims(scheme).ok());
}

TEST_CASE("stability regions have the right areas") {
  const Scheme scheme = built_in("imex1");
  const std::vector<StabilityRegion> regions = stability_regions(scheme, verify(scheme), 200);
  REQUIRE(regions.size() == 3);
  const auto area = [](const StabilityRegion& region, double value) {
    const double cell = (region.x_to - region.x_from) * 2 * region.y_extent / region.stable.size();
    return cell * std::count(region.stable.begin(), region.stable.end(), value);
  };
  CHECK(area(regions[0], 1) == Approx(std::acos(-1)).epsilon(0.01));
  CHECK(area(regions[1], 0) == Approx(std::acos(-1)).epsilon(0.01));
  // |1 + iy| <= |1 - x| fails to the right of a hyperbola.
  CHECK(area(regions[2], 0) == Approx(10 * std::sqrt(101) + std::asinh(10) - 20).epsilon(0.01));
}

TEST_CASE("options out of range are refused") {
  CHECK(contains(input_error_of([] { verify(classical_rk4(), {Tolerances::scaled_to(-1)}); }), "tolerance"));
  CHECK(contains(input_error_of([] { verify(classical_rk4(), {.digits = 5}); }), "digits"));
  CHECK(contains(input_error_of([] { verify(Scheme()); }), "tableau"));
}
