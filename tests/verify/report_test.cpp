#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/order_conditions.hpp>

#include "order/tree_sums.hpp"
#include "schemes.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;
using Cause = Diagnosis::Cause;

namespace {

PartReport part_of(const Scheme& scheme) {
  return verify(scheme).stiff_part();
}

StiffOrder stiff_order_of(const Scheme& scheme, StiffEquation equation = StiffEquation::purely_implicit) {
  return stiff_limit(scheme, equation).order.value_or(StiffOrder{-1});
}

}  // namespace

TEST_CASE("entering large subtrees from the left gives the plain elementary weights") {
  std::mt19937 random(2);
  analysis::Method<double> pair(2, zero_tableau<double>(4));
  for (Tableau<double>& part : pair)
    part = map_entries(part, [&](double) { return 0.1 + 0.01 * (random() % 50); });
  const Forest forest(Colouring::full, 7);
  ElementaryWeights<double> plain(forest, pair[0].a, pair[1].a);
  for (const int small_order : {1, 3}) {
    analysis::TreeSums<analysis::Floating> sums(forest, pair, {pair[0].b, pair[1].b}, small_order);
    double worst = 0;
    for (std::size_t tree = 0; tree < forest.end_of(7); ++tree)
      worst = std::max(worst,
                       std::abs(sums(tree % 2, tree) / plain.elementary_weight(pair[tree % 2].b, tree) - 1));
    CHECK(worst < 1e-13);
  }
}

TEST_CASE("the embedded quality of Dormand-Prince is the published one") {
  // Dormand and Prince (1980), table 3; Kennedy, Carpenter and Lewis (2000) for E.
  const EmbeddedQuality quality = embedded_quality(dormand_prince(), 4);
  CHECK(quality.error_norm / 1.18e-3 == Approx(1).epsilon(3e-3));
  CHECK(quality.b == Approx(1.54).epsilon(3e-3));
  CHECK(quality.c == Approx(1.67).epsilon(3e-3));
  CHECK(quality.e == Approx(3.99e-4 / 1.18e-3).epsilon(3e-3));
  CHECK(contains(input_error_of([] { embedded_quality(classical_rk4(), 3); }), "embedded weights"));
}

TEST_CASE("the embedded method has its own stability") {
  const PartReport lobatto =
      part_of(scheme_of(R"("implicit": {"b": ["1/6", "2/3", "1/6"], "b_embedded": [-0.5, 2, -0.5],
      "A": [["1/6", "-1/3", "1/6"], ["1/6", "5/12", "-1/12"], ["1/6", "2/3", "1/6"]]})"));
  CHECK(present(lobatto.stability).verdict.l_stable);
  CHECK(present(lobatto.embedded_stability).verdict.r_infinity == Approx(4));
  CHECK(present(lobatto.embedded_stability).real_interval == Approx(4));
  CHECK(lobatto.structure.algebraically_stable);
}

TEST_CASE("dense output has an order, and a claim on it is checked") {
  Scheme scheme = classical_rk4();
  const auto row = [](const char* x, const char* y, const char* z) {
    return std::vector{Coefficient(x), Coefficient(y), Coefficient(z)};
  };
  // Hairer, Norsett and Wanner, Solving ODEs I, II.6.
  Part& part = present(scheme.explicit_part);
  part.b_dense = {row("1", "-3/2", "2/3"), row("0", "1", "-2/3"), row("0", "1", "-2/3"),
                  row("0", "-1/2", "2/3")};
  scheme.claims.dense_order = 3;
  CHECK(check_claims(scheme).results.back().verdict == Verdict::exact);
  CHECK(part_of(scheme).dense_order.value_or(OrderReport()).order == 3);
  scheme.claims.dense_order = 4;
  CHECK_FALSE(check_claims(scheme).ok());
  std::swap(part.b_dense[0], part.b_dense[3]);
  CHECK(part_of(scheme).dense_order.value_or(OrderReport()).order == 1);
}

TEST_CASE("a pair can carry its own parachute") {
  // The embedded weights are IMEX Euler, and so is the second stage.
  Scheme scheme = scheme_of(R"("explicit": {"A": [[0], [1]], "b": [0.5, 0.5], "b_embedded": [1, 0]},
                               "implicit": {"A": [[0], [0, 1]], "b": [0.5, 0.5], "b_embedded": [0, 1]})");
  const Report report = verify(scheme);
  const TvdReport& own = present(present(report.pair).own_parachute);
  CHECK_FALSE(present(present(report.pair).tvd).certified());
  CHECK(own.lambda_max == 1);
  CHECK(present(own.worth).theta_last == 0);
  scheme.claims.embedded_parachute = true;
  scheme.lambda = Coefficient("1");
  CHECK(check_claims(scheme).results.back().verdict == Verdict::exact);
  scheme.lambda = Coefficient("1.01");
  CHECK_FALSE(check_claims(scheme).ok());
}

TEST_CASE("geometric properties are those of the textbooks") {
  const auto flags = [](const Scheme& scheme) {
    const Structure s = part_of(scheme).structure;
    return std::string(s.algebraically_stable ? "A" : "") + (s.symplectic ? "P" : "") +
           (s.symmetric ? "S" : "") + (s.fsal ? "F" : "");
  };
  CHECK(flags(built_in("gauss2")) == "APS");
  CHECK(flags(rounded(built_in("gauss2"), 16)) == "APS");
  CHECK(flags(built_in("radau-iia3")) == "A");
  CHECK(flags(collocation(3)) == "SF");  // Lobatto IIIA.
  CHECK(flags(built_in("sdirk43")).empty());
  CHECK(flags(dormand_prince()) == "F");
  CHECK(flags(classical_rk4()).empty());
  // Two steps of the implicit midpoint rule, of unequal lengths.
  CHECK(flags(scheme_of(R"("implicit": {"A": [["1/6"], ["1/3", "1/3"]], "b": ["1/3", "2/3"]})")) == "AP");
  CHECK(part_of(dormand_prince()).structure.reducibility.unused == std::vector<std::size_t>{7});
}

TEST_CASE("internal amplification agrees with NodePy") {
  // NodePy 1.1.1, maximum_internal_amplification(use_butcher=True), whose grid falls a little short.
  for (const auto& [name, expected] : {std::pair{"rk4", 1.672},
                                       {"ssprk33", 1.691},
                                       {"merson43", 5.558},
                                       {"fehlberg54", 5.390},
                                       {"dopri54", 5.148},
                                       {"cash-karp54", 4.630}}) {
    const Scheme scheme = built_in(name);
    const double ratio = internal_amplification(present(scheme.explicit_part).tableau).value_or(0) / expected;
    CHECK_MESSAGE((ratio >= 1 && ratio < 1.05), scheme.name);
  }
}

TEST_CASE("orders in the stiff limit are the published ones") {
  // Hairer and Wanner, Solving ODEs II, VI.1 and VI.3.
  CHECK(stiff_order_of(built_in("radau-iia3")) == StiffOrder{5, 5, 5, 3});
  CHECK(stiff_order_of(built_in("sdirk43")) == StiffOrder{4, 4, 2, 1});
  CHECK(stiff_order_of(built_in("gauss2")) == StiffOrder{4, 2, 0, 0});
  // Boscarino (2007, 2009).
  CHECK(stiff_order_of(built_in("ark324l2sa")) == StiffOrder{3, 2, 2, 1});
  CHECK(stiff_order_of(built_in("ars343")) == StiffOrder{3, 2, 2, 1});
  CHECK(stiff_order_of(built_in("bhr553")) == StiffOrder{3, 3, 3, 2});
  // Without b~ = b, y loses one more order in epsilon.
  CHECK(stiff_order_of(built_in("ars443")) == StiffOrder{3, 3, 1, 1});
  CHECK(contains(stiff_limit(built_in("tvd3")).reason, "above 1"));
}

TEST_CASE("a method of high linear order is explained as one") {
  const Report report = verify(scheme_of(
      R"("order": 4, "explicit": {"A": [[0], ["1/4"], [0, "1/3"], [0, 0, "1/2"]], "b": [0, 0, 0, 1]})"));
  CHECK(report.order().order == 2);
  CHECK(report.stiff_part().linear_order == 4);
  CHECK(report.diagnoses.at(0).cause == Cause::linear_only);
}

TEST_CASE("a wrong parameter is repaired by its name") {
  LoadedScheme loaded;
  const auto sdirk = [](const Coefficient& g) {
    return scheme_of(R"("order": 3, "implicit": {"b": [0.5, 0.5], "A": [[")" + g.text() + R"("], ["1-2*()" +
                     g.text() + ")\", \"" + g.text() + "\"]]}");
  };
  const Coefficient wrong("(2+sqrt(3))/6");
  loaded.scheme = sdirk(wrong);
  loaded.parameters = {{"g", wrong, sdirk}};
  const Repair repair = verify_as_read(loaded).diagnoses.at(0).repairs.at(0);
  CHECK(repair.entry == "g");
  CHECK(Coefficient(repair.value).to_double() == Approx((3 + std::sqrt(3)) / 6).epsilon(1e-14));
}

TEST_CASE("error weights get no repair") {
  Scheme scheme = dormand_prince();
  Part& part = present(scheme.explicit_part);
  for (std::size_t j = 0; j < scheme.stages(); ++j)
    part.b_embedded[j] = exact_coefficient(to_rational(part.b_embedded[j]) - to_rational(part.tableau.b[j]));
  const Diagnosis diagnosis = verify(scheme).diagnoses.at(0);
  CHECK(diagnosis.cause == Cause::error_weights);
  CHECK(diagnosis.repairs.empty());
  CHECK(contains(diagnosis.explanation, "order 4"));
}

TEST_CASE("a scheme is recognised when rounded, mistyped, unpadded or swapped") {
  const auto match = [](const Scheme& scheme) {
    return find_in_catalogue(scheme).value_or(CatalogueMatch());
  };
  for (const CatalogueEntry& entry : catalogue()) {
    const Scheme scheme = built_in(entry.name);
    CHECK_MESSAGE(compare_schemes(scheme, built_in(match(scheme).name)).same, entry.name);
  }
  CHECK(match(rounded(dormand_prince(), 16)).equal);
  CHECK(match(rounded(dormand_prince(), 5)).name == "dopri54");
  CHECK_FALSE(match(rounded(dormand_prince(), 5)).equal);
  CHECK(match(scheme_of(R"("explicit": {"A": [[0], [0.5], [0, 0.75]], "b": ["2/9", "1/3", "4/9"]})")).name ==
        "bs32");
  CHECK(match(collocation(5)).name.empty());

  Scheme mistyped = dormand_prince();
  present(mistyped.explicit_part).tableau.a(3, 1) = Coefficient("56/15");
  CHECK(match(mistyped).entries.at(0).entry == "explicit a42");
  Scheme swapped = built_in("fehlberg54");
  std::swap(present(swapped.explicit_part).tableau.b, present(swapped.explicit_part).b_embedded);
  CHECK(match(swapped).swapped);
  Scheme half = built_in("ark436l2sa");
  half.explicit_part.reset();
  CHECK(match(half).part == "implicit");
}

TEST_CASE("two schemes are one method whatever the order of their stages") {
  const Scheme gauss = built_in("gauss2");
  Scheme reordered = gauss;
  Matrix<Coefficient>& a = present(reordered.implicit_part).tableau.a;
  std::swap(a(0, 1), a(1, 0));
  CHECK(compare_schemes(gauss, reordered).same);
  CHECK(compare_schemes(gauss, rounded(gauss, 14)).same);
  CHECK(compare_schemes(gauss, rounded(gauss, 8)).entries.size() == 2);
  CHECK_FALSE(compare_schemes(gauss, built_in("ars222")).same);

  Scheme other_estimate = dormand_prince();
  present(other_estimate.explicit_part).b_embedded.back() = Coefficient("1/60");
  const SchemeDifference difference = compare_schemes(dormand_prince(), other_estimate);
  CHECK_FALSE(difference.same);
  CHECK(difference.entries.at(0).entry == "explicit b_embedded7");
  present(other_estimate.explicit_part).b_embedded.clear();
  CHECK(compare_schemes(dormand_prince(), other_estimate).same);
}
