#include <tabopt/optimizer/improve.hpp>
#include <tabopt/solver/ode_yardstick.hpp>
#include <tabopt/verify/verify.hpp>

#include "optimizer/searching.hpp"

using namespace tabopt;
using namespace tabopt::testing;

namespace {

ImproveOptions briefly(std::uint64_t restarts) {
  return {.search = with_restarts(restarts)};
}

double judged_gain(const Scheme& given, const Scheme& improved, Yardstick yardstick) {
  return gain(judge(given, yardstick), judge(improved, yardstick)).mean;
}

void check_no_worse(const PartReport& given, const PartReport& improved) {
  constexpr double share = 1 - 2e-9;
  CHECK(improved.order.order >= given.order.order);
  CHECK(improved.structure.shape == given.structure.shape);
  CHECK(improved.structure.stiffly_accurate >= given.structure.stiffly_accurate);
  CHECK(improved.structure.fsal >= given.structure.fsal);
  CHECK(improved.low_storage.has_value() >= given.low_storage.has_value());
  CHECK(improved.ssp >= share * given.ssp);
  const StabilityReport& before = given.stability.value();
  const StabilityReport& after = improved.stability.value();
  CHECK(after.verdict.l_stable >= before.verdict.l_stable);
  CHECK(after.real_interval >= share * before.real_interval);
  CHECK(after.imaginary_interval >= share * before.imaginary_interval);
}

}  // namespace

TEST_CASE("ARS(4,4,3) improves on problems that it was not trained on, and loses no property") {
  const Scheme given = built_in("ars443");
  const Scheme better = certified(improve(given, briefly(16)));
  CHECK(better.stages() == given.stages());
  CHECK(judged_gain(given, better, Yardstick::stiff) > 2);
  CHECK(judged_gain(given, better, Yardstick::other_stiff) > 1.2);

  const Report before = verify(given);
  const Report after = verify(better);
  check_no_worse(before.explicit_part.value(), after.explicit_part.value());
  check_no_worse(before.implicit_part.value(), after.implicit_part.value());
  CHECK(after.pair.value().structure.type == PairType::ars);
  const JointStability& old_limits = before.pair.value().joint_stability.value();
  const JointStability& limits = after.pair.value().joint_stability.value();
  CHECK(limits.wave.limit >= old_limits.wave.limit - 1e-8);
  CHECK(limits.diffusion.limit >= old_limits.diffusion.limit - 1e-8);
}

TEST_CASE("a part keeps an order above the pair's") {
  ImproveOptions options = briefly(4);
  options.release = {"ssp"};
  const Report report = verify(certified(improve(built_in("ssp3-332"), options)));
  CHECK(report.explicit_part.value().order.order == 3);
}

TEST_CASE("an explicit method improves in its error norm, and keeps its 2N form") {
  const Scheme given = built_in("carpenter-kennedy4-2n");
  const ImproveSummary summary = improve(given, briefly(40));
  const Report before = verify(given);
  const Report after = verify(certified(summary));
  check_no_worse(before.explicit_part.value(), after.explicit_part.value());
  CHECK(summary.gain ==
        doctest::Approx(before.order().error_norm.value() / after.order().error_norm.value()));
  CHECK(summary.gain > 1.05);
}

TEST_CASE("where nothing is gained improve names what binds, and releasing it gains") {
  // Shu and Osher's is the only method of three stages and order 3 with the SSP coefficient 1.
  const Scheme given = built_in("ssprk33");
  ImproveOptions options = briefly(8);
  const ImproveSummary stuck = improve(given, options);
  CHECK(!stuck.scheme);
  CHECK(stuck.binding.at(0).name == "ssp");
  CHECK(contains(stuck.advice, "ssp"));
  options.release = {"ssp"};
  CHECK(improve(given, options).gain > 1.3);
  options.release.clear();
  options.add_stages = 1;
  const Report longer = verify(certified(improve(given, options)));
  CHECK(longer.explicit_part.value().ssp >= 1 - 2e-9);
  CHECK(longer.order().error_norm < verify(given).order().error_norm);
}

TEST_CASE("improve gives one file on any number of threads, and refuses what it cannot use") {
  ImproveOptions options = briefly(6);
  options.search.threads = 1;
  const std::string alone = scheme_to_json(improve(built_in("ars443"), options).scheme.value());
  options.search.threads = 3;
  CHECK(scheme_to_json(improve(built_in("ars443"), options).scheme.value()) == alone);

  CHECK(contains(input_error_of([] { improve(built_in("gauss2")); }), "diagonally implicit"));
  CHECK(contains(input_error_of([] { improve(built_in("rk4"), {.release = {"colour"}}); }), "colour"));
  CHECK(contains(input_error_of([] { improve(built_in("rk4"), {.min_epsilon = 0.1}); }), "do not apply"));
}

TEST_CASE("the stiff error gives a better pair than the error norm, which warns") {
  Problem problem = problem_of(5, 3, Objective::error, Family::ck);
  problem.stability = Stability::l_stable;
  problem.equal_diagonals = true;
  const SearchSummary by_norm = search(problem, with_restarts(16));
  CHECK(contains(by_norm.warnings.at(by_norm.warnings.size() - 1), "stiff-error"));
  problem.objective = Objective::stiff_error;
  const Scheme trained = certified(search(problem, with_restarts(16)));
  CHECK(judged_gain(certified(by_norm), trained, Yardstick::stiff) > 3);
}

TEST_CASE("the stiff error works under a TVD blend") {
  Problem problem = problem_of(4, 3, Objective::stiff_error);
  problem.stability = Stability::l_stable;
  const Scheme scheme = certified(search(problem, with_restarts(32)));
  CHECK(verify(scheme).pair.value().tvd.value().certified());
  CHECK(judged_gain(built_in("found-lowmach-4"), scheme, Yardstick::stiff) > 1);
}
