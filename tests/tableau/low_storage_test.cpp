#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/low_storage.hpp>

#include "support/support.hpp"

using namespace tabopt;

TEST_CASE("Williamson's lists give his tableau") {
  const LowStorage<Rational> lists{{0, Rational(-5) / 9, Rational(-153) / 128},
                                   {Rational(1) / 3, Rational(15) / 16, Rational(8) / 15}};
  const Tableau<Coefficient> tableau = map_entries(butcher_form(lists), exact_coefficient);
  CHECK(tableau.a(2, 0) == Coefficient("-3/16"));
  CHECK(tableau.b == std::vector{Coefficient("1/6"), Coefficient("3/10"), Coefficient("8/15")});
}

TEST_CASE("2N lists are recovered exactly, and from rounded entries within the tolerance") {
  std::mt19937 random(5);
  for (std::size_t s = 3; s < 9; ++s) {
    LowStorage<Rational> lists{std::vector<Rational>(s), std::vector<Rational>(s)};
    for (std::size_t i = 0; i < s; ++i) {
      if (i > 0) lists.a[i] = -Rational(1 + random() % 20) / 13;
      if (i != 1 || s % 2 != 0) lists.b[i] = Rational(1 + random() % 20) / 23;
    }
    const Tableau<Rational> exact = butcher_form(lists);
    const auto found =
        low_storage_form(map_entries(exact, exact_coefficient), 0).value_or(LowStorage<Coefficient>());
    CHECK((map_entries(found.a, to_rational) == lists.a));
    CHECK((map_entries(found.b, to_rational) == lists.b));
    const auto rounded =
        map_entries(exact, [](const Rational& x) { return Coefficient(decimal_text(x, 16)); });
    CHECK(low_storage_form(rounded).has_value());
    CHECK_FALSE(low_storage_form(rounded, 1e-20).has_value());
  }
}

TEST_CASE("the classical methods are not 2N") {
  CHECK_FALSE(low_storage_form(testing::built_in("rk4").explicit_part.value_or(Part()).tableau));
  CHECK_FALSE(low_storage_form(testing::built_in("ars222").pair().implicit_part));
}
