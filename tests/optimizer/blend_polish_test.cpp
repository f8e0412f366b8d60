#include <doctest/doctest.h>
#include <fmt/format.h>

#include <tabopt/optimizer/best_blend.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/verify/verify.hpp>

#include "support/support.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

Scheme blended(std::string_view name) {
  Scheme bare = built_in(name);
  bare.theta.clear();
  bare.lambda.reset();
  Scheme scheme = best_blend(bare).scheme.value();
  CHECK(check_claims(scheme, {.tolerances = {.tvd = 0}}).ok());
  return scheme;
}

Scheme rounded(std::string_view name, int decimals) {
  Scheme scheme = built_in(name);
  const auto round = [&](const Coefficient& x) {
    return Coefficient(fmt::format("{:.{}f}", x.to_double(), decimals));
  };
  for (std::optional<Part>* part : {&scheme.explicit_part, &scheme.implicit_part}) {
    if (*part)
      *part = Part{map_entries((*part)->tableau, round), {}, map_entries((*part)->b_embedded, round), {}};
  }
  return scheme;
}

bool holds_to(const Scheme& scheme, double tolerance) {
  return check_claims(scheme, {.tolerances = {tolerance, tolerance, 0, 0}}).ok();
}

}  // namespace

TEST_CASE("blend finds the known last weights") {
  CHECK((blended("ars222").theta.back() == Coefficient("sqrt(2)-1")));
  CHECK(blended("ars233").theta.back().to_double() >= 0.25);
  CHECK(blended("ssp2-222").theta.back().to_double() >= 0.4);
  // Lemma 2 of the paper: lambda = (7 - 16 theta) / (7 - 11 theta), which is 1/2 at theta = 1/3.
  CHECK(blended("tvd3").theta.back().text() == "1/3");
}

TEST_CASE("blend explains why it found none") {
  CHECK(contains(best_blend(built_in("ars443")).explanation, "is negative"));
  CHECK(contains(best_blend(built_in("ark436l2sa")).explanation, "cannot be eliminated"));
  BlendOptions options;
  options.min_lambda = 3;
  CHECK(contains(best_blend(built_in("tvd3"), options).explanation, "lower `min_lambda`"));
}

TEST_CASE("polish repairs the printed TVD3(4) with a tiny move") {
  const PolishSummary summary = polish(built_in("tvd3-4"));
  CHECK(holds_to(summary.scheme.value(), 1e-40));
  CHECK(summary.distance > 0);
  CHECK(summary.distance < 1e-7);
}

TEST_CASE("polish restores rounded methods and keeps their structure") {
  for (const char* name : {"ars343", "ark324l2sa", "ark436l2sa", "ark548l2sa", "ssp3-433"}) {
    INFO(std::string(name));
    const Scheme before = rounded(name, 10);
    REQUIRE_FALSE(holds_to(before, 1e-13));
    const PolishSummary summary = polish(before);
    const Scheme& after = summary.scheme.value();
    CHECK(holds_to(after, 1e-40));
    CHECK(summary.largest_move < 1e-7);

    const Tableau<Coefficient> old_part = before.pair().implicit_part;
    const Tableau<Coefficient> new_part = after.pair().implicit_part;
    const auto zeros = [](const Matrix<Coefficient>& a) {
      return map_entries(a, [](const Coefficient& x) { return int{is_zero(x)}; });
    };
    CHECK((zeros(new_part.a) == zeros(old_part.a)));
    CHECK((new_part.a(1, 1) == new_part.a(3, 3)));
    CHECK(new_part.stiffly_accurate() == old_part.stiffly_accurate());
  }
}

TEST_CASE("polish delivers the digits asked for") {
  PolishOptions options;
  options.digits = 200;
  CHECK(holds_to(polish(rounded("ars343", 6), options).scheme.value(), 1e-200));
}

TEST_CASE("polish shortens a found scheme, keeps its certificate, and says so in its source") {
  const Scheme scheme = polish(built_in("found-sum-4"), {.digits = 8}).scheme.value();
  CHECK(scheme.pair().implicit_part.a(2, 1).text().size() <= 16);
  CHECK(check_claims(scheme, {.tolerances = {1e-8, 0, 0, 0}}).ok());
  CHECK(contains(scheme.source, "by tabopt polish --digits 8"));
}

TEST_CASE("polish does not paper over a wrong entry") {
  Scheme scheme = built_in("bpr353");
  scheme.explicit_part.value().tableau.a(4, 2) = Coefficient("3/5");
  const PolishSummary summary = polish(scheme);
  CHECK_FALSE(summary.scheme.has_value());
  CHECK(contains(summary.explanation, "tabopt verify"));
}

TEST_CASE("polish restores what rounded digits have without claiming it") {
  for (const int decimals : {6, 8, 12}) {
    const auto polished = [&](const char* name) {
      Scheme bare = rounded(name, decimals);
      bare.claims = {};
      return verify(polish(bare).scheme.value());
    };
    INFO(decimals);
    const Report bhr = polished("bhr553");
    CHECK(bhr.explicit_part.value().stability.value().imaginary_interval ==
          doctest::Approx(2.1337).epsilon(1e-3));
    CHECK(bhr.pair.value().joint_stability.value().diffusion.limit == doctest::Approx(1.9185).epsilon(1e-3));
    CHECK(polished("found-real4-5").stiff_part().stability.value().real_interval > 6);
    CHECK(polished("ssp2-222").stiff_part().stability.value().verdict.l_stable);
    CHECK(polished("dopri54").stiff_part().embedded_order.value().order == 4);
    CHECK(polished("williamson3-2n").stiff_part().low_storage.has_value());
  }
}

TEST_CASE("a blend or a polish that was stopped draws no conclusion") {
  const PolishSummary polished = polish(rounded("ars343", 8), {.deadline = Deadline(0.0)});
  CHECK(polished.cut_short);
  CHECK(contains(polished.explanation, "stopped"));
  BlendOptions options;
  options.min_lambda = 3;
  options.interrupted = [] { return true; };
  const BlendSummary blend = best_blend(built_in("tvd3"), options);
  CHECK(blend.stopped == StopReason::interrupt);
  CHECK(contains(blend.explanation, "stopped"));
}
