// Each result is judged by `verify`, which shares no formula with the search's constraints.
#include <cmath>
#include <complex>
#include <numbers>

#include <tabopt/optimizer/extend.hpp>
#include <tabopt/optimizer/polish.hpp>
#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/verify/verify.hpp>

#include "optimizer/searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

Report report_on(const Problem& problem, std::uint64_t restarts) {
  INFO(problem.command_line());
  const SearchSummary summary = search(problem, with_restarts(restarts));
  REQUIRE_MESSAGE(summary.scheme, summary.advice);
  return verify(certified(summary));
}

/// Upwind differences on a periodic grid, at a Courant number of 1.
std::vector<std::complex<double>> upwind_spectrum(int cells) {
  std::vector<std::complex<double>> spectrum;
  spectrum.reserve(cells);
  for (int k = 0; k < cells; ++k) spectrum.push_back(std::polar(1.0, 2 * std::numbers::pi * k / cells) - 1.0);
  return spectrum;
}

}  // namespace

TEST_CASE("the longest intervals are those of the best polynomials") {
  // Ketcheson and Ahmadia (2012) for the real axis; Kinnmark and Gray (1984) for the imaginary one.
  CHECK(reach(problem_of(4, 3, Objective::real_interval, Family::erk), 6.027) < 6.029);
  CHECK(reach(problem_of(5, 4, Objective::real_interval, Family::erk), 6.06) < 6.062);
  CHECK(reach(problem_of(5, 2, Objective::imaginary_interval, Family::erk), 3.999) < 4 + 1e-9);
  CHECK(reach(problem_of(5, 4, Objective::imaginary_interval, Family::erk), 3.464) < std::sqrt(12) + 1e-9);
}

TEST_CASE("the longest step for a spectrum is the known one") {
  // s Euler substeps are the best first-order method for upwinding, and s - 1 is the limit at order 2.
  for (const int order : {1, 2}) {
    Problem problem = problem_of(3, order, Objective::step, Family::erk);
    problem.spectrum = upwind_spectrum(200);
    const SearchSummary summary = search(problem, with_restarts(20));
    CHECK(summary.objective == doctest::Approx(4 - order).epsilon(2e-3));
    CHECK(longest_stable_step(certified(summary).explicit_part.value().tableau, problem.spectrum) >=
          summary.objective * (1 - 1e-12));
  }
  const Tableau<Coefficient> rk4 = built_in("rk4").explicit_part.value().tableau;
  CHECK(longest_stable_step(rk4, {{0, 2}}) == doctest::Approx(std::numbers::sqrt2));
  CHECK(longest_stable_step(rk4, {{-1, 0}, {-0.5, 0}}) == doctest::Approx(2.785293563));
  CHECK(contains(input_error_of([&] { longest_stable_step(rk4, {{0.1, 1}}); }), "real part"));
}

TEST_CASE("a 2N method keeps its form and its floors, and beats Carpenter and Kennedy's") {
  Problem problem = problem_of(5, 4, Objective::error, Family::low_storage);
  problem.min_real_interval = 4.65;
  problem.min_imaginary_interval = 3.34;
  const Report report = report_on(problem, 150);
  const PartReport& part = report.explicit_part.value();
  CHECK(part.low_storage);
  CHECK(part.stability.value().real_interval >= 4.65);
  CHECK(part.stability.value().imaginary_interval >= 3.34);
  CHECK(part.order.error_norm < verify(built_in("carpenter-kennedy4-2n")).order().error_norm);
}

TEST_CASE("an ESDIRK method has the structure, the estimate and the dense output asked for") {
  Problem problem = problem_of(4, 3, Objective::error, Family::esdirk);
  problem.stability = Stability::l_stable;
  problem.implicit_stiffly_accurate = true;
  problem.stage_order = 2;
  problem.embedded_order = 2;
  problem.dense_order = 2;
  const Report report = report_on(problem, 40);
  const PartReport& part = report.implicit_part.value();
  CHECK(part.structure.shape == Shape::esdirk);
  CHECK(part.structure.stiffly_accurate);
  CHECK(part.structure.stage_order == 2);
  CHECK(part.stability.value().verdict.l_stable);
  CHECK(part.embedded_order.value().order == 2);
  CHECK(part.embedded_stability.value().verdict.a_stable);
  CHECK(part.embedded_quality.value().b <= problem.max_embedded_ratio);
  CHECK(part.dense_order.value().order >= 2);
}

TEST_CASE("an FSAL method keeps its embedded weights through a start and a polish") {
  Problem problem = problem_of(4, 3, Objective::error, Family::erk);
  problem.fsal = true;
  SearchOptions options = with_restarts(10);
  options.start = built_in("bs32");
  const Scheme scheme = certified(search(problem, options));
  const Report report = verify(polish(scheme, {.digits = 20}).scheme.value());
  CHECK(report.explicit_part.value().structure.fsal);
  CHECK(report.explicit_part.value().embedded_order.value().order == 2);
  CHECK(report.order().error_norm <= verify(*options.start).order().error_norm);
}

TEST_CASE("floors on the joint limits hold, and bind") {
  Problem problem = problem_of(5, 3, Objective::error);
  problem.without_blend = problem.stiffly_accurate = problem.equal_diagonals = true;
  problem.stability = Stability::l_stable;
  const double free_norm = report_on(problem, 100).order().error_norm.value();
  problem.min_wave_limit = 1.4;
  problem.min_diffusion_limit = 1.5;
  const Report report = report_on(problem, 20);
  const JointStability& limits = report.pair.value().joint_stability.value();
  CHECK(limits.wave.limit >= 1.4);
  CHECK(limits.diffusion.limit >= 1.5);
  CHECK(report.order().error_norm.value() > free_norm);
}

TEST_CASE("an SSP explicit part goes with an L-stable implicit one") {
  Problem problem = problem_of(4, 3, Objective::error, Family::type_a);
  problem.without_blend = true;
  problem.stability = Stability::l_stable;
  problem.min_explicit_ssp = 1;
  const Report report = report_on(problem, 40);
  CHECK(report.explicit_part.value().ssp >= 1);
  CHECK(report.implicit_part.value().stability.value().verdict.l_stable);
  CHECK(report.order().error_norm < verify(built_in("ssp3-433")).order().error_norm);
}

TEST_CASE("a pair's own parachute is certified, and less diffusive than the paper's blend") {
  Problem problem = problem_of(5, 3, Objective::weight);
  problem.parachute = Parachute::embedded;
  problem.stability = Stability::a_stable;
  problem.min_lambda = 1;
  const Report report = report_on(problem, 60);
  const TvdReport& own = report.pair.value().own_parachute.value();
  CHECK(own.certified());
  CHECK(own.lambda_max >= 1);
  CHECK(own.worth.value().theta_last > 0.5);
}

TEST_CASE("the error objective reports the file's norm, and says when the next order is within reach") {
  const SearchSummary summary = search(problem_of(4, 3, Objective::error, Family::erk), with_restarts(20));
  const OrderReport order = verify(certified(summary), {.tolerances = {1e-30, 1e-30, 0, 0}}).order();
  if (order.order == 3)
    CHECK(summary.objective == doctest::Approx(order.error_norm.value()).scale(0).epsilon(1e-9));
  CHECK(summary.objective < 1e-7);
  CHECK(contains(summary.notes.at(0), "order 4 is within reach"));
}

TEST_CASE("a search says whether its pair is stable for a stiff term, and its advice works") {
  Problem problem = problem_of(4, 3, Objective::weight);
  const std::string note = search(problem, with_restarts(40)).notes.at(0);
  CHECK(contains(note, "not stable for a stiff term"));
  CHECK(contains(note, "`stability` l `min_diagonal` 0.1"));
  problem.stability = Stability::l_stable;
  problem.min_diagonal = 0.1;
  CHECK(contains(search(problem, with_restarts(100)).notes.at(0), "is L-stable"));
}

TEST_CASE("requests that contradict themselves are refused before any start") {
  const auto refusal = [](Family family, const std::function<void(Problem&)>& change) {
    Problem problem = problem_of(4, 3, Objective::error, family);
    change(problem);
    return input_error_of([&] { problem.check(); });
  };
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.embedded_order = 3; }), "`embedded_order`"));
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.dense_order = 4; }), "`dense_order`"));
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.min_real_interval = 33; }), "`min_real_interval`"));
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.min_imaginary_interval = 3.1; }),
                 "`min_imaginary_interval`"));
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.objective = Objective::step; }), "`spectrum`"));
  CHECK(contains(refusal(Family::erk, [](Problem& p) { p.objective = Objective::stiff_error; }), "implicit"));
  CHECK(contains(refusal(Family::sdirk, [](Problem& p) { p.stage_order = 2; }), "`stage_order`"));
  CHECK(contains(refusal(Family::esdirk, [](Problem& p) { p.stage_order = 3; }), "`stage_order`"));
  CHECK(contains(refusal(Family::dirk, [](Problem& p) { p.min_real_interval = 2; }), "explicit"));
  CHECK(contains(refusal(Family::ck, [](Problem& p) { p.parachute = Parachute::embedded; }), "`parachute`"));
}

TEST_CASE("extend adds weights and dense output, and leaves the tableaux alone") {
  const Scheme given = built_in("ars443");
  const Scheme scheme = extend(given, {.embedded_order = 2, .dense_order = 2}).scheme.value();
  CHECK(compare_schemes(given, scheme, 0).same);
  const Report report = verify(scheme);
  CHECK(report.ok());
  CHECK(report.pair.value().embedded_order.value().order == 2);
  CHECK(report.pair.value().dense_order.value().order >= 2);

  // The classical method has a cubic interpolant, but no embedded method of order 3.
  CHECK(verify(extend(built_in("rk4"), {.dense_order = 3}).scheme.value())
            .explicit_part.value()
            .dense_order.value()
            .order == 3);
  const ExtendSummary none = extend(built_in("rk4"), {.embedded_order = 3});
  CHECK(!none.scheme);
  CHECK(!none.explanation.empty());
}
