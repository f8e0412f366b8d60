#include <cmath>

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/tableau/parachute.hpp>

#include "schemes.hpp"

// A tolerance forgives rounding. It must not turn one kind of answer into another.

using namespace tabopt;
using namespace tabopt::testing;
using doctest::Approx;
using Cause = Diagnosis::Cause;

namespace {

/// The method that takes `count` equal steps of another.
Scheme substeps(Scheme scheme, std::size_t count) {
  Part& part = scheme.implicit_part ? *scheme.implicit_part : present(scheme.explicit_part);
  const std::size_t s = scheme.stages();
  const auto step = map_entries(
      part.tableau, [&](const Coefficient& x) { return exact_coefficient(to_rational(x) / count); });
  part = {zero_tableau<Coefficient>(s * count), {}, {}, {}};
  for (std::size_t j = 0; j < s * count; ++j) {
    part.tableau.b[j] = step.b[j % s];
    for (std::size_t i = j / s * s; i < s * count; ++i)
      part.tableau.a(i, j) = i / s == j / s ? step.a(i % s, j % s) : step.b[j % s];
  }
  scheme.claims = {};
  return scheme;
}

/// Horner's form of the Taylor polynomial of exp.
Scheme taylor(std::size_t degree) {
  Scheme scheme;
  Tableau<Coefficient>& tableau = scheme.explicit_part.emplace().tableau = zero_tableau<Coefficient>(degree);
  for (std::size_t i = 1; i < degree; ++i)
    tableau.a(i, i - 1) = Coefficient(fmt::format("1/{}", degree + 1 - i));
  tableau.b.back() = Coefficient("1");
  return scheme;
}

StabilityReport stability_of(const Scheme& scheme) {
  const Report report = verify(scheme);
  return present(report.stiff_part().stability);
}

}  // namespace

TEST_CASE("a true error below the tolerance does not raise the order") {
  const Scheme exact = substeps(collocation(7), 5);
  for (Scheme scheme : {exact, rounded(exact, 40), rounded(exact, 16)}) {
    scheme.claims.order = 9;
    const ClaimResult result = check_claims(scheme, {Tolerances::scaled_to(1e-9)}).results.at(0);
    CHECK(result.miss < 1e-9);
    CHECK(result.verdict == Verdict::fails);
    CHECK(contains(result.detail, "the order is 8"));
  }
  CHECK(verify(dormand_prince(), {Tolerances::scaled_to(1e-3)}).order().order == 5);
}

TEST_CASE("a true error is not blamed on an entry that is short and exact") {
  Scheme scheme = rounded(substeps(built_in("tsit54"), 4), 16);
  const Report unclaimed = verify(scheme);
  CHECK(present(unclaimed.order().error_norm) < narrow_miss_limit);
  CHECK(unclaimed.warnings.empty());
  scheme.claims.order = 6;
  CHECK(verify(scheme).diagnoses.at(0).cause == Cause::unexplained);
}

TEST_CASE("short fractions can be rounded too") {
  Scheme scheme = scheme_of(R"("order": 3, "implicit": {"b": ["1849/1530", "-1589/2466", "1084/2487"],
      "A": [["1084/2487"], ["464/1645", "1084/2487"], ["1849/1530", "-1589/2466", "1084/2487"]]})");
  CHECK(verify(scheme).diagnoses.at(0).cause == Cause::too_few_digits);
  scheme.claims = {};
  CHECK(contains(verify(scheme).warnings.at(0), "order 3 is missed only narrowly"));
}

TEST_CASE("entries with more digits than accuracy draw a warning") {
  Scheme scheme = rounded(dormand_prince(), 14);
  scheme.claims = {};
  Part& part = present(scheme.explicit_part);
  part.b_embedded.clear();
  int count = 0;
  part.tableau = map_entries(part.tableau, [&](const Coefficient& x) {
    return rounded(exact_coefficient(to_rational(x) * (1 + (++count % 7) * power_of_ten(-10) / 3)), 14);
  });
  const Report report = verify(scheme);
  CHECK(report.order().order == 0);
  CHECK(contains(report.warnings.at(0), "order 5"));
  CHECK(contains(report.warnings.at(1), "do not sum to 1"));
  CHECK(report.diagnoses.at(0).cause == Cause::too_few_digits);
}

TEST_CASE("a tiny negative diagonal entry is a pole in the left half-plane") {
  const StabilityReport found =
      stability_of(scheme_of(R"("implicit": {"A": [["1/2"], [1, "-1e-11"]], "b": [1, "1e-11"]})"));
  CHECK_FALSE(found.verdict.a_stable);
  CHECK(found.denominator.size() == 3);
}

TEST_CASE("the imaginary interval of a Taylor polynomial is empty for degrees 1 and 2 modulo 4") {
  for (const std::size_t degree : {13, 14, 21}) {
    CHECK(stability_of(taylor(degree)).imaginary_interval == 0);
    CHECK(stability_of(rounded(taylor(degree), 16)).imaginary_interval == 0);
    CHECK(verify(taylor(degree)).stiff_part().linear_order == static_cast<int>(degree));
  }
  // For the other degrees it tends to pi or to pi / 2, although |R| - 1 stays tiny well beyond.
  CHECK(stability_of(taylor(19)).imaginary_interval < 3.3);
  CHECK(stability_of(rounded(taylor(15), 16)).imaginary_interval ==
        Approx(stability_of(taylor(15)).imaginary_interval));
}

TEST_CASE("a small claim is not met by the tolerance alone") {
  for (const char* claim : {"1e-7", "1e-20"}) {
    Scheme scheme = classical_rk4();
    scheme.claims.ssp = Coefficient(claim);
    CHECK(check_claims(scheme).results.back().verdict == Verdict::fails);
  }
  const Scheme midpoint = scheme_of(R"("lambda": 1e-14, "explicit": {"A": [[0], [0.5]], "b": [0, 1]},
                                       "implicit": {"A": [[0], [0, 0.5]], "b": [0, 0]})");
  CHECK_FALSE(check_claims(midpoint).ok());
}

TEST_CASE("unused and repeated stages change no property") {
  for (const char* heun : {R"("A": [[0], [1], [-1, 3]], "b": [0.5, 0.5, 0])",
                           R"("A": [[0], [1], [1, 0]], "b": [0.5, 1, -0.5])"}) {
    const Report report = verify(scheme_of(fmt::format(R"("ssp": 1, "explicit": {{{}}})", heun)));
    CHECK(report.ok());
    CHECK(report.stiff_part().ssp == Approx(1));
    CHECK(report.stiff_part().structure.reducibility.reducible());
  }
  const Scheme trapezoidal =
      scheme_of(R"("implicit": {"A": [[0], [0.5, 0.5], [1, 0, -1]], "b": [0.5, 0.5, 0]})");
  CHECK(stage_order(present(trapezoidal.implicit_part).tableau) == 2);
  CHECK(verify(trapezoidal).stiff_part().structure.symmetric);
}

TEST_CASE("the solver's largest step is that of the certificate, at any number of digits") {
  for (const int digits : {6, 10, 12, 13, 16}) {
    const Scheme scheme = rounded(built_in("found-sum-4"), digits);
    const TvdCertificate certificate = certify_tvd(scheme);
    CHECK(certificate.certified == (largest_certified_cfl(scheme).value_or(0) >= certificate.lambda));
    CHECK(certificate.certified == holds(check_claims(scheme).results.back().verdict));
  }
}
