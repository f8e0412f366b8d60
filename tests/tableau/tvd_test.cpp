#include <map>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/tvd.hpp>

#include "support/support.hpp"

using namespace tabopt;

namespace {

ShuOsherForm<Rational> form_of(const Scheme& scheme) {
  return shu_osher_form(
      blend(map_entries(scheme.pair(), to_rational), map_entries(scheme.theta, to_rational)));
}

}  // namespace

TEST_CASE("TVD3 has the paper's largest step, 32/37") {
  CHECK((largest_certified_cfl(form_of(testing::built_in("tvd3"))) == Rational(32) / 37));
}

TEST_CASE("the printed TVD3(4) violates D_3 and D_52") {
  const Scheme scheme = testing::built_in("tvd3-4");
  std::map<std::string, double> violated;
  for (const auto& [kind, row, column, value] :
       tvd_inequalities(form_of(scheme), to_rational(*scheme.lambda))) {
    if (value < 0) violated[inequality_name(kind, row, column, false)] = nearest_double(value) * 1e9;
  }
  CHECK(violated["D_3"] == doctest::Approx(-5.309).epsilon(1e-3));
  CHECK(violated["D_52"] == doctest::Approx(-5.945).epsilon(1e-3));
}

TEST_CASE("the Shu-Osher form gives the same stages as the Butcher form") {
  std::mt19937 random(1);
  const auto draw = [&] { return Rational(1 + random() % 9) / 7; };
  for (const bool implicit_first_stage : {false, true}) {
    const std::size_t s = 4;
    const std::size_t first = implicit_first_stage ? 0 : 1;
    Pair<Rational> pair{zero_tableau<Rational>(s), zero_tableau<Rational>(s)};
    for (std::size_t i = 0; i < s; ++i) {
      for (std::size_t j = 0; j < i; ++j) pair.explicit_part.a(i, j) = draw();
      for (std::size_t j = first; j <= i; ++j) pair.implicit_part.a(i, j) = draw();
      pair.explicit_part.b[i] = draw();
      if (i >= first) pair.implicit_part.b[i] = draw();
    }
    const StageForm<Rational> scheme =
        blend(pair, {Rational(1), draw() / 2, draw() / 2, draw() / 2, draw() / 2});
    const ShuOsherForm<Rational> form = shu_osher_form(scheme);
    REQUIRE_FALSE(form.obstruction);

    // F(w) = w makes every stage a number.
    const Rational lambda = draw();
    const Rational mu = draw();
    std::vector<Rational> w = {Rational(1)};
    for (std::size_t k = 1; k < scheme.rows(); ++k) {
      Rational butcher(1);
      Rational shu_osher;
      for (std::size_t l = 0; l < k; ++l) {
        butcher -= (lambda * scheme.explicit_a(k, l) + mu * scheme.implicit_a(k, l)) * w[l];
        shu_osher += (form.alpha(k, l) - lambda * form.beta(k, l)) * w[l];
      }
      w.push_back(butcher / (1 + mu * scheme.implicit_a(k, k)));
      CHECK(is_zero(shu_osher - w[k] * (1 + mu * form.diagonal[k])));
    }
  }
}

TEST_CASE("a non-zero first implicit column blocks the certificate") {
  Scheme scheme = testing::built_in("tvd3");
  scheme.implicit_part->tableau.a(1, 0) = Coefficient("1/8");
  CHECK(form_of(scheme).obstruction.has_value());
  CHECK_FALSE(largest_certified_cfl(scheme).has_value());
}

TEST_CASE("irrational blends are certified despite rounding") {
  CHECK(largest_certified_cfl(testing::built_in("ars222")).value_or(0) == doctest::Approx(std::sqrt(2.0)));
  CHECK(largest_certified_cfl(testing::built_in("ars233")).value_or(0) >= 0.5);
  CHECK(largest_certified_cfl(testing::built_in("imex1")).value_or(0) == 1);
}
