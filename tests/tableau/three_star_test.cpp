#include <random>

#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/export.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/tableau/three_star.hpp>

#include "reading.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

/// Shu and Osher's method of order 3, whose stages each mix u with one Euler step.
std::string shu_osher_3s(std::string_view beta, std::string_view format = "") {
  return "{" + std::string(format) +
         R"("explicit": {"A": [[], [1], ["1/4", "1/4"]], "b": ["1/6", "1/6", "2/3"], "low_storage": {
    "form": "3S*", "gamma1": [1, "1/4", "2/3"], "gamma2": [0, 0, 0], "gamma3": [0, "3/4", "1/3"],
    "delta": [0, 0, 0], "note": "mine", "beta": )" +
         std::string(beta) + "}}}";
}

ThreeStarMiss miss_in(const Scheme& scheme) {
  return three_star_miss(three_star_lists(scheme.explicit_part).value(),
                         scheme.explicit_part.value().tableau);
}

}  // namespace

TEST_CASE("a step in three registers is the step of the Butcher form") {
  std::mt19937 random(3);
  const auto f = [](const Rational& y) { return Rational(1 - y * y); };
  for (std::size_t s = 1; s <= 7; ++s) {
    ThreeStar<Rational> lists;
    for (auto* list : lists.lists()) {
      while (list->size() < s) list->push_back(Rational(static_cast<int>(random() % 19) - 9) / 7);
    }
    lists.gamma3 = consistent_gamma3(lists);
    const Rational u = Rational(2) / 5;
    Rational s1 = u;
    Rational s2;
    const Tableau<Rational> tableau = butcher_form(lists);
    std::vector<Rational> slopes;
    Rational result = u;
    for (std::size_t i = 0; i < s; ++i) {
      s2 += lists.delta[i] * s1;
      s1 = lists.gamma1[i] * s1 + lists.gamma2[i] * s2 + lists.gamma3[i] * u + lists.beta[i] * f(s1);
      Rational stage = u;
      for (std::size_t j = 0; j < i; ++j) stage += tableau.a(i, j) * slopes[j];
      result += tableau.b[i] * slopes.emplace_back(f(stage));
    }
    CHECK(s1 == result);
  }
}

TEST_CASE("published 3S* lists give the published tableau, with or without its FSAL stage") {
  Scheme scheme = built_in("rdpk3spfsal49");
  CHECK(miss_in(scheme).size < 1e-33);
  ThreeStar<Coefficient> nine = three_star_lists(scheme.explicit_part).value();
  for (auto* list : nine.lists()) list->pop_back();
  set_three_star(scheme.explicit_part.value(), nine);
  CHECK(scheme_to_json(parse_scheme(scheme_to_json(scheme)).scheme) ==
        scheme_to_json(built_in("rdpk3spfsal49")));
}

TEST_CASE("3S* lists that do not fit are refused, but a file that a release may have written opens whole") {
  CHECK(
      contains(refusal_of(shu_osher_3s("[1, 1]")), "explicit.low_storage.beta: 2 entries, but there are 3"));
  CHECK(contains(refusal_of(shu_osher_3s(R"([1, "x", 1])")), "explicit.low_storage.beta, entry 2"));
  CHECK(contains(refusal_of(shu_osher_3s("1")), "expected an array"));
  const LoadedScheme old = parse_scheme(shu_osher_3s("[17, 1]", R"("format": "tabopt-scheme/1", )"));
  CHECK(contains(old.unused.at(0), "2 entries"));
  CHECK(contains(scheme_to_json(old.scheme), "17"));
  const Scheme sound = parse_scheme(shu_osher_3s(R"([1, "1/4", "2/3"])")).scheme;
  CHECK(contains(scheme_to_json(sound), R"("note": "mine")"));
  CHECK(miss_in(sound).size == 0);
  CHECK(contains(refusal_of("A = [0 0; 1 0]; b = [1 1]/2; beta_3S = [1 1/2];"), "the 3S* lists lack"));
}

TEST_CASE("rounding keeps 3S* lists only while they give the tableau") {
  const Scheme scheme = built_in("rdpk3spfsal49");
  const double miss = miss_in(with_rounded_decimals(scheme, 17)).size;
  CHECK((miss > 1e-19 && miss < 1e-15));
  CHECK_FALSE(contains(scheme_to_json(with_rounded_decimals(scheme, 8)), "low_storage"));
}

TEST_CASE("an SSP method is exported with the arrays of Shu and Osher, which are checked when read") {
  Scheme scheme = parse_scheme(shu_osher_3s(R"([1, "1/4", "2/3"])")).scheme;
  scheme.claims.ssp = Coefficient("1");
  std::string text = export_scheme(scheme, ExportFormat::text);
  CHECK(contains(text, "alpha_SSP =\n  0  0  0\n  1  0  0\n  3/4  1/4  0\n  1/3  0  2/3\n"));
  CHECK(contains(text, "beta_SSP =\n  0  0  0\n  1  0  0\n  0  1/4  0\n  0  0  2/3\n"));
  CHECK(parse_scheme(text).warnings.empty());
  text.replace(text.rfind("2/3"), 3, "1/3");
  CHECK(contains(parse_scheme(text).unused.at(0), "do not give the Butcher array"));
  CHECK(summary_of(parse_scheme("alpha_SSP = [1 0; 1/2 1/2]; beta_SSP = [1 0; 0 1/2];").scheme) ==
        "explicit 0,0;1,0 b 1/2,1/2");
  scheme.claims.ssp = Coefficient("2");
  CHECK_FALSE(contains(export_scheme(scheme, ExportFormat::text), "alpha_SSP"));
}

TEST_CASE("RK-Opt's 3S* lists are kept if they give its tableau") {
  const std::string head =
      "#stage\torder\n2\t2\n\nA\n0\t0\n1\t0\n\nb\n0.5\n0.5\n\ngamma1\n0\t0\t0.5\n\ngamma2\n0\t1\t0."
      "5\n\ngamma3\n0\t0\t0\n\ndelta\n";
  CHECK(miss_in(parse_scheme(head + "1\t0\n").scheme).size == 0);
  CHECK_FALSE(three_star_lists(parse_scheme(head + "1\t1\n").scheme.explicit_part));
}
