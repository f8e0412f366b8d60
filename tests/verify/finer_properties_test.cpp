#include <cmath>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/verify/render.hpp>

#include "schemes.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;

namespace {

int weak_order_of(const Scheme& scheme, const VerifyOptions& options = {}) {
  return weak_stage_order(present(scheme.implicit_part ? scheme.implicit_part : scheme.explicit_part).tableau,
                          options);
}

/// b_1(t) = t - (1 - b_1) t^2 and b_j(t) = b_j t^2, of order 2 (Ketcheson, Loczi, Jangabylova and Kusmanov).
Scheme with_quadratic_output(Scheme scheme) {
  Part& part = present(scheme.explicit_part);
  part.b_dense = map_entries(part.tableau.b, [](const Coefficient& b) {
    return std::vector{Coefficient(), b};
  });
  part.b_dense.front() = {Coefficient("1"), exact_coefficient(to_rational(part.tableau.b.front()) - 1)};
  return scheme;
}

/// b(t) = t b, which is the chord between two steps.
Scheme with_linear_output(Scheme scheme) {
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (*part)
      present(*part).b_dense =
          map_entries(present(*part).tableau.b, [](const Coefficient& b) { return std::vector{b}; });
  }
  return scheme;
}

/// The least SSP coefficient of the methods whose weights are b(t), over many t.
double sampled_dense_ssp(Scheme scheme) {
  constexpr int samples = 200;
  Part& part = present(scheme.explicit_part);
  double least = HUGE_VAL;
  for (int k = 1; k <= samples; ++k) {
    part.b_embedded = map_entries(part.b_dense, [&](const std::vector<Coefficient>& row) {
      Rational value;
      for (std::size_t power = row.size(); power-- > 0;)
        value = (value + to_rational(row[power])) * k / samples;
      return exact_coefficient(value);
    });
    least = std::min(least, embedded_ssp_coefficient(scheme));
  }
  return least;
}

}  // namespace

TEST_CASE("weak stage order is that of the literature") {
  // The ERK(3,2,2) and ERK(4,3,2) of Biswas, Ketcheson, Roberts, Seibold and Shirokoff (2023).
  const Scheme erk322 = scheme_of(R"("explicit": {"A": [[0], ["1/2"], [1, 0]], "b": ["-1/2", 2, "-1/2"]})");
  const Scheme erk432 =
      scheme_of(R"("explicit": {"A": [[0], ["3/10"], ["2/3", 0], ["-21/320", "45/44", "-729/3520"]],
      "b": ["7/108", "500/891", "-27/44", "80/81"]})");
  for (const Scheme& scheme : {erk322, erk432}) {
    CHECK(stage_order(present(scheme.explicit_part).tableau) == 1);
    CHECK(weak_order_of(scheme, {{0, 0, 0, 0}}) == 2);
  }
  CHECK(weak_order_of(rounded(erk432, 14)) == 2);
  CHECK(weak_order_of(rounded(erk432, 8)) == 1);
  CHECK(weak_order_of(rounded(erk432, 8), {Tolerances::scaled_to(1e-7)}) == 2);
  for (const auto& [name, order] : {std::pair{"rk4", 1},
                                    {"dopri87", 1},
                                    {"sdirk43", 1},
                                    {"kvaerno43", 2},
                                    {"gauss2", 2},
                                    {"radau-iia3", 3},
                                    {"wso-dirk744", 4},
                                    {"wso-dirk1255", 5}}) {
    const Scheme scheme = built_in(name);
    INFO(scheme.name);
    CHECK(weak_order_of(scheme) == order);
  }
  CHECK(weak_order_of(scheme_of(R"("explicit": {"A": [[0]], "b": [1]})")) == 1);
  CHECK(weak_order_of(scheme_of(R"("explicit": {"A": [[0]], "b": [0]})")) == 1);
}

TEST_CASE("a small residual is not taken for weak stage order") {
  // Scaling a tableau by h scales b . A^j tau(2) by h^(j + 3), to below the tolerance.
  Tableau<Coefficient> tableau = dormand_prince().explicit_part.value().tableau;
  tableau =
      map_entries(tableau, [](const Coefficient& x) { return exact_coefficient(to_rational(x) / 100); });
  CHECK(weak_stage_order(tableau) == 1);
}

TEST_CASE("weak stage order is never below stage order") {
  for (const CatalogueEntry& entry : catalogue()) {
    INFO(entry.name);
    const Scheme scheme = built_in(entry.name);
    if (scheme.implicit_part)
      CHECK(weak_order_of(scheme) >= stage_order(present(scheme.implicit_part).tableau));
  }
}

TEST_CASE("the next error norm is the published one") {
  // Forward Euler misses the two trees of order 3 by 1/6 each. The other is Bogacki and Shampine's figure.
  const Report euler = verify(scheme_of(R"("explicit": {"A": [[0]], "b": [1]})"));
  CHECK(present(euler.order().next_error_norm) == Approx(std::sqrt(2.0) / 6));
  const Report dopri = verify(dormand_prince());
  CHECK(1e3 * present(dopri.order().next_error_norm) == Approx(3.956).epsilon(1e-3));
}

TEST_CASE("quadratic dense output keeps the optimal SSP coefficient of order 2 up to four stages only") {
  for (std::size_t s = 2; s <= 6; ++s) {
    INFO(s);
    const Scheme scheme = with_quadratic_output(optimal_ssp2(s));
    const double found = dense_ssp_coefficient(scheme);
    CHECK((found == Approx(s - 1).epsilon(1e-11)) == (s <= 4));
    CHECK(found <= sampled_dense_ssp(scheme) + 1e-11);
    CHECK(found == Approx(sampled_dense_ssp(scheme)).epsilon(1e-4));
  }
  CHECK(dense_ssp_coefficient(with_quadratic_output(built_in("ssprk33"))) == 1);
}

TEST_CASE("linear dense output has its method's SSP coefficient, and Hermite's has none") {
  for (const char* name :
       {"ssprk33", "ssprk104", "rk4", "sdirk22", "ssp2-332", "ssp2-222", "imex1", "gauss2"}) {
    INFO(std::string(name));
    const Report report = verify(with_linear_output(built_in(name)));
    const std::optional<double> dense =
        report.pair ? present(report.pair).dense_ssp : report.stiff_part().dense_ssp;
    CHECK(present(dense) ==
          Approx(report.pair ? present(report.pair).ssp : report.stiff_part().ssp).epsilon(1e-11));
  }
  const Scheme hermite = scheme_of(R"("explicit": {"A": [[0], [1], ["1/4", "1/4"], ["1/6", "1/6", "2/3"]],
      "b": ["1/6", "1/6", "2/3", 0],
      "b_dense": [[1, "-3/2", "2/3"], [0, "1/2", "-1/3"], [0, 2, "-4/3"], [0, -1, 1]]})");
  const Report report = verify(hermite);
  CHECK(present(report.stiff_part().dense_order).order == 3);
  CHECK(report.stiff_part().dense_ssp == 0);
}

TEST_CASE("unused and repeated stages do not change the SSP coefficient of dense output") {
  const Scheme padded = scheme_of(R"("explicit": {"A": [[0], [-3], [1, 0], [1, 0, 0]], "b": [0.5, 0, 1, -0.5],
      "b_dense": [[1, -0.5], [0, 0], [0, 1], [0, -0.5]]})");
  CHECK(dense_ssp_coefficient(padded) == 1);
  CHECK(contains(input_error_of([] { dense_ssp_coefficient(classical_rk4()); }), "needs dense output"));
}

TEST_CASE("both reports have the figures that specialists judge by") {
  // SSPRK(4,3), whose embedded weights are those of the optimal method of order 2 with three stages.
  const Scheme scheme = with_quadratic_output(scheme_of(R"("explicit": {
      "A": [[0], ["1/2"], ["1/2", "1/2"], ["1/6", "1/6", "1/6"]], "b": ["1/6", "1/6", "1/6", "1/2"],
      "b_embedded": ["1/3", "1/3", "1/3", 0]})"));
  Verified verified{"pair", scheme};
  verified.report = verify(scheme);
  const nlohmann::json json = nlohmann::json::parse(report_json(verified));
  CHECK(json["structure"]["explicit"]["weak_stage_order"] == 1);
  CHECK(json["embedded_ssp"]["explicit"] == 2);
  CHECK(json["dense_ssp"]["explicit"] == 2);
  CHECK(json["conditions"]["explicit"]["next_error_norm"] == principal_error_norm(scheme, 4));
  const std::string text = report_text(verified, 120);
  for (const char* line : {"weak stage order", "2 (embedded 2, dense 2)", "error norm one order higher"})
    CHECK(contains(text, line));
}
