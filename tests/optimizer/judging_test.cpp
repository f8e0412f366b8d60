#include <cmath>
#include <random>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/load.hpp>

#include "test_equation.hpp"
#include "thread_cluster.hpp"
#include "tune/tuning.hpp"
#include "tune/unmet.hpp"

using namespace tabopt;
using namespace tabopt::optimizer;
using tabopt::testing::any_says;
using tabopt::testing::TestEquation;

namespace {

constexpr std::size_t marked_stages = 5;

/// It stands for a trained scheme. No published explicit method has its first weight.
Scheme marked_scheme() {
  return catalogue_scheme("found-real4-5").value();
}

bool is_marked(const Tableaux<double>& scheme) {
  static const double weight = rounded_tableaux(marked_scheme()).explicit_part().b[0];
  return scheme.stages() == marked_stages && scheme.explicit_part().b[0] == weight;
}

/// Stability sets the step here.
TestEquation stiff_equation(std::size_t starts) {
  TestEquation equation = testing::pendulum_equation(starts, Terms::explicit_only);
  equation.about.final_time = 1;
  equation.diagonal.back() = -1000;
  return equation;
}

/// The published scheme that leads on the pendulum. It has order 8 and 12 evaluations.
const char* const pendulum_leader = "verner87-efficient";

/// Here the marked scheme runs as that one, with `boost` times the steps from each start, so its
/// gain is 12 / 5 times the boost.
TestEquation rigged_equation(const std::vector<double>& boosts) {
  TestEquation equation = testing::pendulum_equation(boosts.size(), Terms::explicit_only);
  equation.about.final_time = 12;
  equation.tamper = [plain = equation, boosts,
                     strong = rounded_tableaux(catalogue_scheme(pendulum_leader).value())](
                        RunRequest request, RunOutcome& outcome) {
    if (!is_marked(*request.scheme)) return;
    request.scheme = &strong;
    request.steps =
        static_cast<std::size_t>(std::ceil(static_cast<double>(request.steps) * boosts[request.start]));
    outcome = plain.run_one(request);
  };
  return equation;
}

TuneOptions judging_options() {
  TuneOptions options;
  options.error = 1e-8;
  options.search.restarts = 1;
  return options;
}

Trainer giving(const std::vector<Scheme>& schemes, TrainingSet* seen = nullptr) {
  return [schemes, seen](Runner&, const TrainingSet& set, const TuneOptions&, const Deadline&) {
    if (seen != nullptr) *seen = set;
    return Trained{schemes, 1, "Nothing was found.", {}};
  };
}

}  // namespace

TEST_CASE("the claim is measured on the held-out starts, which training never sees") {
  TestEquation equation = rigged_equation({2, 2, 2, 2, 2, 2, 1, 1, 1});
  equation.about.name = "a \"pendulum\"\x1b";
  TrainingSet seen;
  const TuneSummary summary = tune_with(equation, judging_options(),
                                        giving({catalogue_scheme("rk4").value(), marked_scheme()}, &seen));
  REQUIRE(seen.paths.size() == 6);
  CHECK(seen.paths.back().start == 5);
  CHECK(seen.paths.back().segments() == 24);
  CHECK(seen.precedents.at(0).name == pendulum_leader);
  REQUIRE(summary.tuned);
  CHECK(summary.rival == pendulum_leader);
  CHECK(summary.held_out_runs == 3);
  CHECK(summary.warnings.empty());
  REQUIRE(summary.gains.size() == 3);
  CHECK(summary.gains[1].error == doctest::Approx(1e-7).scale(0));
  for (const MeasuredGain& gain : summary.gains) {
    CHECK(gain.gain == doctest::Approx(2.4).epsilon(0.03));
    CHECK(gain.worst_gain <= gain.gain);
    CHECK(gain.worst_error_gain > 10);
  }
  CHECK(summary.curves.at(0).name == "tuned");
  CHECK(summary.curves.at(1).curve.size() >= 6);
  CHECK(any_says(summary.notes, "steps of"));
  CHECK(render_text(summary).find('\x1b') == std::string::npos);

  const auto json = nlohmann::json::parse(render_json(summary));
  CHECK(json["gain"] == summary.gain);
  CHECK(json["scheme"]["tune"]["rival"] == pendulum_leader);
  CHECK(json["scheme"]["tune"]["equation"] == equation.about.name);
}

TEST_CASE("without a sure gain the best published scheme is the result") {
  std::vector<double> boosts = {1, 1, 1, 1, 0.25, 0.25};
  std::vector<Scheme> trained = {marked_scheme()};
  std::string advice = std::string("times the work of ") + pendulum_leader;
  SUBCASE("it gains only where it trained") {}
  SUBCASE("it loses in one run") {
    boosts[4] = 2;
    advice = "in one run";
  }
  SUBCASE("it never reaches the error") {
    trained = {catalogue_scheme("ssprk22").value()};
    advice = "needs more than";
  }
  SUBCASE("training finds nothing") {
    trained.clear();
    advice = "Nothing was found.";
  }
  TestEquation equation = rigged_equation(boosts);
  const TuneSummary summary = tune_with(equation, judging_options(), giving(trained));
  INFO(summary.advice);
  CHECK(!summary.tuned);
  CHECK(summary.gain == 1);
  CHECK(summary.scheme.value().name == catalogue_scheme(pendulum_leader).value().name);
  CHECK(any_says({summary.advice}, advice));
}

TEST_CASE("few starts and runs that disagree get a warning") {
  TestEquation equation = rigged_equation({1, 1, 1, 1, 3});
  const TuneSummary summary = tune_with(equation, judging_options(), giving({marked_scheme()}));
  CHECK(summary.tuned);
  CHECK(any_says(summary.warnings, "too few to trust"));
  CHECK(any_says(summary.warnings, "disagree widely"));
}

TEST_CASE("a single start is judged on stretches that training never sees") {
  TestEquation equation = rigged_equation({1, 1});
  equation.starts[1] = equation.starts[0];
  TrainingSet seen;
  const TuneSummary summary = tune_with(equation, judging_options(), giving({marked_scheme()}, &seen));
  CHECK(summary.held_out_are_stretches);
  CHECK(any_says(summary.warnings, "equal starts"));
  CHECK(summary.gain == doctest::Approx(2.4).epsilon(0.1));
  REQUIRE(seen.paths.size() == summary.held_out_runs + 1);
  double trained_time = 0;
  for (const Path& path : seen.paths) trained_time += path.times.back() - path.times.front();
  CHECK(trained_time == doctest::Approx(8));
  CHECK(seen.paths.front().times.front() == 0);
  CHECK(seen.paths.back().times.back() == 12);
}

TEST_CASE("the whole of a single path can lessen or refute the gain on its stretches") {
  for (const double boost : {0.6, 0.3}) {
    TestEquation equation = rigged_equation({1});
    equation.tamper = [rig = equation.tamper, weaker = rigged_equation({boost}).tamper](
                          const RunRequest& request, RunOutcome& outcome) {
      (request.to - request.from == 12 ? weaker : rig)(request, outcome);
    };
    const TuneSummary summary = tune_with(equation, judging_options(), giving({marked_scheme()}));
    CHECK(summary.gains.at(0).gain > 2);
    CHECK(summary.gain == doctest::Approx(std::max(1.0, 2.4 * boost)).epsilon(0.05));
    CHECK(any_says(summary.tuned ? summary.warnings : std::vector{summary.advice}, "whole path"));
    std::string report = render_text(summary);
    std::ranges::replace(report, '\n', ' ');
    CHECK(any_says({report}, "That is the gain on the whole path") == summary.tuned);
    CHECK(!any_says({report}, "In the worst run"));
  }
}

TEST_CASE("runs that crash by chance do not change the claim") {
  TestEquation equation = rigged_equation({1, 1, 1, 1});
  const TuneSummary plain = tune_with(equation, judging_options(), giving({marked_scheme()}));
  std::mt19937 random(1);
  equation.tamper = [&random, rig = equation.tamper](const RunRequest& request, RunOutcome& outcome) {
    rig(request, outcome);
    if (random() % 12 == 0) outcome = {{}, "it crashed"};
  };
  const TuneSummary flaky = tune_with(equation, judging_options(), giving({marked_scheme()}));
  CHECK(flaky.failed_runs > plain.failed_runs + 10);
  CHECK(flaky.gain == plain.gain);
  CHECK(flaky.warnings == plain.warnings);
}

TEST_CASE("a single start needs an equation that resumes") {
  TestEquation equation = rigged_equation({1});
  SUBCASE("it says that it cannot") {
    equation.about.resumes = false;
  }
  SUBCASE("it ignores the state") {
    equation.tamper = [plain = equation](RunRequest request, RunOutcome& outcome) {
      request.state = {};
      outcome = plain.run_one(request);
    };
  }
  CHECK_THROWS_WITH_AS(tune_with(equation, judging_options(), giving({})),
                       doctest::Contains("two different starts"), InputError);
}

TEST_CASE("an equation that cannot resume is asked only for whole runs") {
  TestEquation equation = rigged_equation({1, 1, 1});
  equation.about.resumes = false;
  equation.tamper = [rig = equation.tamper](const RunRequest& request, RunOutcome& outcome) {
    CHECK((request.state.empty() && request.from == 0 && request.to == 12));
    rig(request, outcome);
  };
  CHECK(tune_with(equation, judging_options(), giving({marked_scheme()})).tuned);
}

TEST_CASE("where stability sets the step, the gain is the ratio of the intervals for each evaluation") {
  // The real intervals are 19.93 in 8 evaluations, and 13.92 in 10 for SSPRK(10,4).
  for (const std::size_t starts : {3, 1}) {
    TestEquation equation = stiff_equation(starts);
    TuneOptions options = judging_options();
    options.error = 1e-4;
    const TuneSummary summary =
        tune_with(equation, options, giving({catalogue_scheme("found-real4-8").value()}));
    CHECK(summary.rival == "ssprk104");
    CHECK(summary.gain == doctest::Approx(19.93 / 8 / 1.392).epsilon(0.1));
    CHECK(any_says(summary.notes, "Stability sets"));
  }
}

TEST_CASE("the scheme to replace sets the kind, is a precedent, and must be beaten too") {
  TestEquation equation = stiff_equation(3);
  equation.about.terms = Terms::both;
  TuneOptions options = judging_options();
  options.error = 1e-4;
  const Scheme best = catalogue_scheme("found-real4-8").value();
  const Scheme good = catalogue_scheme("found-real4-6").value();
  TrainingSet seen;
  options.replace = good;
  TuneSummary summary = tune_with(equation, options, giving({best}, &seen));
  CHECK(seen.family == Family::erk);
  CHECK(seen.precedents.at(0).scheme.name == good.name);
  CHECK(summary.tuned);
  CHECK(summary.over_replaced.value().gain == doctest::Approx(19.93 / 8 / (9.972 / 6)).epsilon(0.06));

  options.replace = best;
  summary = tune_with(equation, options, giving({good}));
  CHECK(!summary.tuned);
  CHECK(summary.gain == 1);
  CHECK(any_says({summary.advice}, "times the work of " + best.name));
  CHECK(summary.keeps_replaced);
  CHECK(summary.scheme.value().name == best.name);

  options.family = Family::ck;
  CHECK_THROWS_WITH_AS(tune(equation, options), doctest::Contains("is an explicit method"), InputError);
}

TEST_CASE("a published result is said to lack what was asked of a tuned one") {
  TestEquation equation = rigged_equation({1, 1, 1});
  TuneOptions options = judging_options();
  options.error = 1e-6;
  options.embedded = true;
  CHECK(!any_says(tune_with(equation, options, giving({})).warnings, "embedded"));
  options.family = Family::low_storage;
  options.stages = 7;
  options.constraints.max_entry = 2;
  const TuneSummary summary = tune_with(equation, options, giving({}));
  CHECK(any_says(summary.warnings, "it lacks: the form of the family 2n, exactly 7 stages"));
  CHECK(any_says(summary.warnings, "was not checked against `max_entry`"));
}

TEST_CASE("the properties say what a published scheme lacks") {
  const auto lacks = [](const Scheme& scheme, const TuneOptions& options = {}) {
    const Terms terms = terms_of(rounded_tableaux(scheme));
    TuneSummary summary;
    warn_of_unmet_constraints(entrant_of("it", scheme, terms),
                              family_for(testing::pendulum_equation(1).about, {}, terms), options, summary);
    return summary.warnings.empty() ? "" : summary.warnings[0].substr(summary.warnings[0].rfind(": ") + 2);
  };
  for (const char* name : {"ars121", "ars222", "ars443", "ark436l2sa", "sdirk43", "rk4", "dopri87"}) {
    CAPTURE(name);
    CHECK(lacks(catalogue_scheme(name).value()) == "");
  }
  // The third abscissa of ARK4(3)6L[2]SA is 0.332.
  TuneOptions late;
  late.constraints.min_abscissa = 0.4;
  CHECK(lacks(catalogue_scheme("ark436l2sa").value(), late) == "abscissae within their bounds");
  // The implicit midpoint rule has R(infinity) = -1, whatever its file claims.
  CHECK(lacks(parse_scheme(R"({"stability": "l", "implicit": {"A": [[0.5]], "b": [1]}})").scheme) ==
        "L-stability");
  CHECK(lacks(parse_scheme(R"({"implicit": {"A": [[2], [0.5, 0.5]], "b": [0.5, 0.5]}})").scheme) ==
        "equal diagonal entries, abscissae within their bounds");
}

TEST_CASE("the size of a step is not stated for an equation that is only run as a whole") {
  TestEquation equation = rigged_equation({1, 1, 1});
  equation.about.resumes = false;
  const TuneSummary summary = tune_with(equation, judging_options(), giving({marked_scheme()}));
  CHECK(any_says(summary.notes, " steps"));
  CHECK(!any_says(summary.notes, "steps of"));
}

TEST_CASE("an interrupt keeps the trained scheme, and states only a gain that was measured") {
  TestEquation equation = rigged_equation({1, 1, 1});
  bool interrupted = false;
  TuneOptions options = judging_options();
  options.search.interrupted = [&] { return interrupted; };
  bool has_time = true;
  SUBCASE("the grace is enough") {}
  SUBCASE("it is not") {
    has_time = false;
  }
  const TuneSummary summary = tune_with(equation, options, [&](auto&&...) {
    interrupted = true;
    if (!has_time) equation.tamper = [](const RunRequest&, RunOutcome& outcome) { outcome = {}; };
    return Trained{{marked_scheme()}, 1, "", {}};
  });
  CHECK(summary.stopped == StopReason::interrupt);
  CHECK(summary.tuned);
  CHECK(summary.scheme.value().stages() == marked_stages);
  CHECK(summary.gains.empty() == !has_time);
  CHECK((summary.gain > 1) == has_time);
  CHECK(any_says(summary.warnings, "before the tuned scheme had been judged") == !has_time);
}

TEST_CASE("an interrupt before training claims nothing") {
  for (std::size_t batches = 0; batches < 70; batches += 9) {
    TestEquation equation = rigged_equation({1, 1, 1});
    TuneOptions options = judging_options();
    options.search.interrupted = [&] { return equation.batches >= batches; };
    const TuneSummary summary = tune_with(equation, options, giving({}));
    CHECK(!summary.tuned);
    CHECK(!summary.advice.empty());
    CHECK(summary.scheme.has_value() == !summary.rival.empty());
    CHECK(equation.batches <= batches);
  }
}

TEST_CASE("training ends before the time limit, and the runs to expect are known before it") {
  TestEquation equation = rigged_equation({1, 1, 1});
  TuneOptions options;
  std::uint64_t expected = 0;
  options.on_progress = [&](const StudyProgress& progress) { expected = progress.expected_runs; };
  tune_with(equation, options, [&](Runner& runner, auto&&, auto&&, const Deadline& deadline) {
    CHECK(deadline.seconds_left() + deadline.seconds_spent() < TuneOptions::default_time_limit - 0.1);
    CHECK(expected > runner.runs());
    return Trained{};
  });
}

TEST_CASE("the ranks of a cluster agree when only one is interrupted") {
  std::vector<TuneSummary> summaries(2);
  testing::on_thread_cluster(2, [&](Cluster& cluster) {
    TestEquation equation = rigged_equation({1, 1, 1});
    TuneOptions options = judging_options();
    options.search.cluster = &cluster;
    bool interrupted = false;
    options.search.interrupted = [&] { return interrupted; };
    TuneSummary summary = tune_with(equation, options, [&](auto&&...) {
      interrupted = cluster.rank() == 1;
      return Trained{{marked_scheme(), marked_scheme()}, 1, "", {}};
    });
    summary.seconds = 0;
    summaries[static_cast<std::size_t>(cluster.rank())] = summary;
  });
  CHECK(summaries[0].stopped == StopReason::interrupt);
  CHECK(summaries[0].gain > 2);
  CHECK(render_json(summaries[0]) == render_json(summaries[1]));
}
