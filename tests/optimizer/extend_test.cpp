// Each result is judged by `verify`, on what a reader makes of its file.
#include <algorithm>

#include <tabopt/optimizer/extend.hpp>
#include <tabopt/tableau/load.hpp>
#include <tabopt/verify/verify.hpp>

#include "optimizer/searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

Report report_on_file(const std::optional<Scheme>& scheme) {
  const LoadedScheme loaded = parse_scheme(scheme_to_json(scheme.value()));
  CHECK(loaded.warnings.empty());
  Report report = verify(loaded.scheme, {.tolerances = {1e-30, 1e-30}});
  CHECK(report.ok());
  return report;
}

/// Of each part, and of the pair.
std::vector<EmbeddedQuality> estimate_qualities(const Report& report) {
  std::vector<EmbeddedQuality> all;
  if (report.explicit_part) all.push_back(report.explicit_part->embedded_quality.value());
  if (report.implicit_part) all.push_back(report.implicit_part->embedded_quality.value());
  if (report.pair) all.push_back(report.pair->embedded_quality.value());
  return all;
}

bool any_contains(const std::vector<std::string>& texts, std::string_view part) {
  return std::ranges::any_of(texts, [&](const std::string& text) { return contains(text, part); });
}

}  // namespace

TEST_CASE("extend writes the dense output of an irrational scheme in short numbers that read back") {
  for (const char* name : {"ars222", "ars232", "ark2", "sdirk22", "tr-bdf2", "imkg232a"}) {
    INFO(std::string(name));
    const ExtendSummary summary = extend(built_in(name), {.dense_order = 2});
    CHECK(report_on_file(summary.scheme).stiff_part().dense_order.value().order >= 2);
    CHECK(scheme_to_json(summary.scheme.value()).size() < 3000);
  }
}

TEST_CASE("extend does no worse than the weights that a scheme has") {
  for (const char* name : {"verner65", "bs32", "merson43", "kvaerno32", "ark324l2sa"}) {
    INFO(std::string(name));
    const Scheme given = built_in(name);
    const Report before = verify(given);
    const Report after = report_on_file(
        extend(given, {.embedded_order = given.claims.embedded_order, .search = with_restarts(4)}).scheme);
    const std::vector<EmbeddedQuality> old = estimate_qualities(before);
    const std::vector<EmbeddedQuality> found = estimate_qualities(after);
    for (std::size_t k = 0; k < old.size(); ++k) {
      CHECK(found[k].b <= old[k].b);
      CHECK(found[k].c <= old[k].c);
      CHECK(found[k].e <= old[k].e);
    }
    const StabilityReport& was = before.stiff_part().embedded_stability.value();
    const StabilityReport& is = after.stiff_part().embedded_stability.value();
    CHECK(is.verdict.a_stable >= was.verdict.a_stable);
    CHECK(is.real_interval >=
          std::min(was.real_interval, before.stiff_part().stability.value().real_interval) - 1e-9);
  }
}

TEST_CASE("extend finds weights on a stage that b does not use, and says so") {
  Scheme verner = built_in("verner65");
  verner.explicit_part.value().b_embedded.clear();
  verner.claims.embedded_order.reset();
  const ExtendSummary summary = extend(verner, {.embedded_order = 5, .search = with_restarts(8)});
  CHECK(report_on_file(summary.scheme).stiff_part().embedded_order.value().order == 5);
  CHECK(any_contains(summary.notes, "stage 6"));
}

TEST_CASE("extend replaces weights that are wrong") {
  Scheme scheme = built_in("bs32");
  scheme.explicit_part.value().b_embedded[0] = Coefficient("5");
  CHECK(report_on_file(extend(scheme, {.embedded_order = 2}).scheme)
            .stiff_part()
            .embedded_order.value()
            .order == 2);
}

TEST_CASE("an estimate sees each part of a pair, or there is a warning") {
  const auto check_sighted = [](const std::optional<Scheme>& scheme) {
    for (const EmbeddedQuality& quality : estimate_qualities(report_on_file(scheme))) {
      CHECK(std::max({quality.b, quality.c, quality.e}) <= 6);
      CHECK(quality.error_norm >= 0.005);
    }
  };
  check_sighted(extend(built_in("ars222"), {.embedded_order = 1}).scheme);
  Problem problem = problem_of(3, 2, Objective::error);
  problem.embedded_order = 1;
  problem.stiffly_accurate = true;
  check_sighted(search(problem, with_restarts(20)).scheme);

  // Its published weights have B = 37 in the implicit part.
  const ExtendSummary weak =
      extend(built_in("ark548l2sa"), {.embedded_order = 4, .search = with_restarts(1)});
  const EmbeddedQuality implicit = verify(weak.scheme.value()).stiff_part().embedded_quality.value();
  CHECK(any_contains(weak.warnings, "implicit part") == (std::max(implicit.b, implicit.e) > 6));
}

TEST_CASE("extend calls impossible only what the linear conditions rule out") {
  // Hairer, Norsett and Wanner, Solving ODEs I, II.4 and II.6.
  CHECK(contains(extend(built_in("rk4"), {.embedded_order = 3}).explanation, "full rank"));
  CHECK(contains(extend(built_in("rk4"), {.dense_order = 4}).explanation, "contradict"));
  CHECK(contains(extend(built_in("dopri54"), {.dense_order = 5}).explanation, "contradict"));
  CHECK(extend(built_in("dopri54"), {.dense_order = 4}).scheme);
}

TEST_CASE("an extension that is stopped draws no conclusion") {
  SearchOptions interrupted;
  interrupted.interrupted = [] { return true; };
  SearchOptions late;
  late.time_limit = 1e-9;
  for (const SearchOptions& options : {interrupted, late}) {
    CHECK(contains(extend(built_in("ars443"), {.embedded_order = 2, .search = options}).explanation,
                   "stopped"));
    CHECK(contains(extend(built_in("ars443"), {.dense_order = 2, .search = options}).explanation, "stopped"));
    const ExtendSummary kept = extend(built_in("bs32"), {.embedded_order = 2, .search = options});
    CHECK(kept.scheme.value().explicit_part.value().b_embedded ==
          built_in("bs32").explicit_part.value().b_embedded);
    CHECK(any_contains(kept.notes, "stopped"));
  }
}
