#include <cmath>
#include <random>
#include <thread>

#include <doctest/doctest.h>

#include "schemes.hpp"

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;
using Cause = Diagnosis::Cause;

namespace {

Verdict first_verdict(const Scheme& scheme, double tolerance = 1e-12) {
  return check_claims(scheme, {Tolerances::scaled_to(tolerance)}).results.at(0).verdict;
}

}  // namespace

TEST_CASE("classical methods have their orders and published error norms") {
  const Report report = verify(dormand_prince());
  const PartReport& part = present(report.explicit_part);
  CHECK(report.ok());
  CHECK(part.order.order == 5);
  CHECK(part.order.exact);
  CHECK(present(part.embedded_order).order == 4);
  CHECK(present(part.order.error_norm) / 3.99e-4 == Approx(1).epsilon(1e-3));
  CHECK(principal_error_norm(dormand_prince(), 5) == present(part.order.error_norm));
  CHECK(principal_error_norm(classical_rk4(), 4) == Approx(std::sqrt(1745.0) / 2880).epsilon(1e-12));
  // Each of the four coloured conditions of order 2 misses by 1/2.
  CHECK(principal_error_norm(built_in("imex1"), 1) == Approx(1));
  CHECK(contains(input_error_of([] { principal_error_norm(built_in("imex1"), 9); }), "from 0 to 8"));
}

TEST_CASE("orders are examined to 12 and beyond for a method, and to 8 for a pair") {
  const Report single = verify(collocation(11));
  CHECK(single.order().order == 12);
  CHECK(single.order().exact);
  CHECK_FALSE(single.order().at_least);
  CHECK(single.stiff_part().structure.stage_order == 11);
  CHECK(single.stiff_part().structure.shape == Shape::fully_implicit);

  Scheme pair = collocation(7);
  pair.explicit_part = pair.implicit_part;
  const Report coupled = verify(pair);
  CHECK(coupled.order().order == 8);
  CHECK(present(coupled.order().first_failure).order == 9);
}

TEST_CASE("a claim beyond the limit is not passed") {
  Scheme pair = collocation(9);
  pair.explicit_part = pair.implicit_part;
  pair.claims.order = 10;
  CHECK(check_claims(pair).results.back().verdict == Verdict::undecided);
}

TEST_CASE("two parts of order 2 can have coupled order 1") {
  const Report report = verify(scheme_of(R"("order": 2, "explicit": {"A": [[0], ["1/2"]], "b": [0, 1]},
                                            "implicit": {"A": [[0], ["1/2", "1/2"]], "b": ["1/2", "1/2"]})"));
  CHECK(present(report.explicit_part).order.order == 2);
  CHECK(present(report.implicit_part).order.order == 2);
  CHECK(report.order().order == 1);
  CHECK(present(report.order().first_failure).formula == "b . c~");
  CHECK_FALSE(report.ok());
}

TEST_CASE("the four verdicts") {
  CHECK(first_verdict(classical_rk4(), 0) == Verdict::exact);
  CHECK(first_verdict(rounded(dormand_prince(), 16)) == Verdict::within_tolerance);
  CHECK(first_verdict(built_in("ars222"), 0) == Verdict::within_tolerance);
  CHECK(first_verdict(rounded(dormand_prince(), 9)) == Verdict::narrow_miss);
  CHECK(first_verdict(rounded(dormand_prince(), 3)) == Verdict::fails);
}

TEST_CASE("a residual far below the working precision is still seen") {
  const Scheme scheme = rounded(dormand_prince(), 500);
  CHECK(first_verdict(scheme) == Verdict::within_tolerance);
  CHECK(first_verdict(scheme, 0) == Verdict::narrow_miss);
  CHECK(std::abs(verify(scheme).order().digits - 499) <= 1);
}

TEST_CASE("huge entries that cancel do not drown a residual") {
  const Scheme scheme =
      scheme_of(R"("order": 2, "explicit": {"A": [[0], [0], ["1e200", "0.501-1e200"]], "b": [0, 0, 1]})");
  CHECK(check_claims(scheme).results.at(0).miss == Approx(1e-3));
}

TEST_CASE("rounding is told from a wrong entry") {
  for (const int digits : {4, 7, 10}) {
    CHECK(verify(rounded(built_in("ars233"), digits)).diagnoses.at(0).cause == Cause::too_few_digits);
    CHECK(verify(rounded(dormand_prince(), digits)).diagnoses.at(0).cause == Cause::too_few_digits);
  }
  Scheme both = rounded(dormand_prince(), 10);
  present(both.explicit_part).tableau.a(4, 2) = Coefficient("9.282892852");
  const Diagnosis diagnosis = verify(both).diagnoses.at(0);
  CHECK(diagnosis.cause == Cause::wrong_entry);
  CHECK(diagnosis.repairs.at(0).entry == "explicit a53");
  CHECK(Coefficient(diagnosis.repairs.at(0).value).to_double() == Approx(64448.0 / 6561).epsilon(1e-7));
}

TEST_CASE("without a claim, an order that only rounding spoils draws a warning") {
  Scheme scheme = rounded(dormand_prince(), 9);
  scheme.claims = {};
  const Report report = verify(scheme);
  CHECK(report.ok());
  CHECK(contains(report.warnings.at(0), "order 5"));
  CHECK(report.diagnoses.at(0).cause == Cause::too_few_digits);
}

TEST_CASE("any one entry that is spoilt is found, with its value") {
  std::mt19937 random(3);
  for (std::size_t i = 1; i < 6; ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      Scheme scheme = dormand_prince();
      Coefficient& entry = present(scheme.explicit_part).tableau.a(i, j);
      const std::string right = entry.text();
      const Rational slip =
          random() % 3 == 0 ? -2 * to_rational(entry) : power_of_ten(-static_cast<int>(random() % 9));
      entry = exact_coefficient(to_rational(entry) + slip);
      const Repair repair = verify(scheme).diagnoses.at(0).repairs.at(0);
      CHECK(repair.entry == "explicit a" + std::to_string(10 * i + j + 11));
      CHECK(repair.value == right);
    }
  }
}

TEST_CASE("a wrong number that stands in two places is found") {
  Scheme scheme = built_in("tvd3");
  present(scheme.explicit_part).tableau.b[1] = present(scheme.implicit_part).tableau.b[1] =
      Coefficient("4/9");
  const Repair repair = verify(scheme).diagnoses.at(0).repairs.at(0);
  CHECK(repair.entry == "explicit b2 = implicit b2");
  CHECK(repair.value == "4/7");
}

TEST_CASE("wrong labels") {
  Scheme overrated = classical_rk4();
  overrated.claims.order = 5;
  const Diagnosis diagnosis = verify(overrated).diagnoses.at(0);
  CHECK(diagnosis.cause == Cause::unexplained);
  CHECK(diagnosis.condition.formula == "b . c^4");
  CHECK(diagnosis.condition.target == "1/5");
  CHECK(diagnosis.condition.value == Approx(5.0 / 24));

  Scheme swapped = dormand_prince();
  std::swap(present(swapped.explicit_part).tableau.b, present(swapped.explicit_part).b_embedded);
  CHECK(verify(swapped).diagnoses.at(0).cause == Cause::swapped_weights);
}

TEST_CASE("broken embedded weights fail a claim, and draw a warning without one") {
  Scheme scheme = dormand_prince();
  present(scheme.explicit_part).b_embedded[3] = Coefficient("339/640");
  CHECK_FALSE(check_claims(scheme).ok());
  scheme.claims.embedded_order.reset();
  const Report report = verify(scheme);
  CHECK(report.ok());
  CHECK(report.warnings.size() == 1);
  CHECK(report.diagnoses.at(0).repairs.at(0).value == "393/640");

  Scheme none = classical_rk4();
  none.claims.embedded_order = 3;
  CHECK_FALSE(check_claims(none).ok());
}

TEST_CASE("threads that use different precisions do not disturb each other") {
  const Scheme scheme = built_in("ars233");
  std::vector<int> digits(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(digits.size());
    for (int k = 0; k < 4; ++k) {
      threads.emplace_back([&, k] { digits[k] = verify(scheme, {.digits = 50 + 200 * k}).order().digits; });
    }
  }
  CHECK(digits == std::vector{50, 250, 450, 650});
}
