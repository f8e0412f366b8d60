#include <cmath>
#include <random>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <tabopt/optimizer/rank.hpp>
#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/detail/geometric_mean.hpp>

#include "test_equation.hpp"
#include "thread_cluster.hpp"
#include "tune/race.hpp"

using namespace tabopt;
using namespace tabopt::optimizer;
using tabopt::testing::any_says;
using tabopt::testing::pendulum_equation;
using tabopt::testing::TestEquation;

namespace {

/// y' = rate y from 1, with `rate` in the diagonal term.
TestEquation exponential_equation(std::vector<double> rates, Terms terms) {
  TestEquation equation;
  equation.about = {"decay", terms, 1, 0, 1, true};
  equation.starts = {std::vector<double>(rates.size(), 1)};
  equation.diagonal = std::move(rates);
  equation.term = [](double, const auto&, auto& f) { std::ranges::fill(f, 0); };
  return equation;
}

Crossing crossing_of(const std::function<double(double)>& error, double target, int order,
                     std::size_t first) {
  ErrorsBySteps errors;
  for (CrossingSearch search{{}, first};; search = search_crossing(errors, target, order, 1'000'000)) {
    if (search.crossing) return *search.crossing;
    const std::size_t steps = search.next.value();
    REQUIRE(errors.emplace(steps, error(static_cast<double>(steps))).second);
    REQUIRE(errors.size() < 30);
  }
}

const RankedScheme& ranked_as(const RankSummary& summary, const std::string& name) {
  const auto found = std::ranges::find(summary.schemes, name, &RankedScheme::name);
  REQUIRE(found != summary.schemes.end());
  return *found;
}

std::string ranking_fault(TestEquation equation, const RankOptions& options = {}) {
  try {
    rank(equation, options);
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace

TEST_CASE("the steps for an error are found to 3%, whatever the first guess and the true order") {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform;
  for (int trial = 0; trial < 500; ++trial) {
    const double steps = 8 * std::pow(300, uniform(random));
    const double slow = 1 + 3 * uniform(random);
    const double fast = slow + 4 * uniform(random);
    const double mix = uniform(random);
    const auto error = [&](double n) {
      return 1e-5 * (mix * std::pow(steps / n, slow) + (1 - mix) * std::pow(steps / n, fast));
    };
    const auto first = static_cast<std::size_t>(std::pow(10000, uniform(random)));
    const Crossing crossing = crossing_of(error, 1e-5, 4, first);
    CHECK(std::abs(crossing.steps / steps - 1) < 0.03);
    CHECK(!crossing.limited_by_stability);
  }
}

TEST_CASE("a lucky dip of the error does not count") {
  // The terms cancel at 100 steps, and their difference peaks again at 125, with 8.2e-5.
  const auto error = [](double n) { return 1e-3 * std::abs(std::pow(100 / n, 4) - std::pow(100 / n, 5)); };
  for (std::size_t first = 20; first < 400; ++first) {
    const double steps = crossing_of(error, 4e-5, 4, first).steps;
    CHECK(steps > 125);
    CHECK(error(steps) == doctest::Approx(4e-5).scale(0).epsilon(0.1));
  }
}

TEST_CASE("references have the exact solution, also at the ends of their segments") {
  // y = sin t + exp(-50 t) y(0), which has an initial layer.
  TestEquation equation = exponential_equation({-50}, Terms::both);
  equation.term = [](double t, const auto&, auto& f) { f[0] = std::cos(t) + 50 * std::sin(t); };
  const StudyOptions options;
  Runner runner(equation, options);

  std::vector<std::string> warnings;
  std::vector<Reference> references =
      find_references(runner, Terms::both, options, StartsUse::ranking, {}, warnings);
  CHECK(std::abs(references.at(0).path.states.back()[0] - std::sin(1)) < 1e-8);
  divide_paths(runner, references, options.error, {}, warnings);
  const Path& path = references[0].path;
  REQUIRE(path.segments() == 24);
  for (std::size_t k = 1; k <= 24; ++k)
    CHECK(std::abs(path.states[k][0] - std::sin(path.times[k]) - std::exp(-50 * path.times[k])) < 1e-6);
  CHECK(warnings.empty());
}

TEST_CASE("a reference crosses an initial layer without resolving it") {
  // The second unknown is exp(-1e10 t), so it adds 5e-11 to the first.
  TestEquation equation = exponential_equation({-1, -1e10}, Terms::both);
  equation.term = [](double, const auto& y, auto& f) { f = {y[1] * y[1], 0}; };
  const StudyOptions options;
  Runner runner(equation, options);
  std::vector<std::string> warnings;
  const Reference reference =
      find_references(runner, Terms::both, options, StartsUse::ranking, {}, warnings).at(0);
  CHECK(std::abs(reference.path.states.back()[0] / std::exp(-1) - 1) < 1e-8);
  CHECK(reference.steps < 1000);
  CHECK(warnings.empty());
}

TEST_CASE("rank finds the work that the classical method's error constant predicts") {
  // The relative error on y' = z y is z^5 / (120 n^4), to a factor of 1 - 5 z / 6 n.
  TestEquation equation = exponential_equation({2}, Terms::explicit_only);
  RankOptions options;
  options.error = 1e-7;
  const RankSummary summary = rank(equation, options);
  CHECK(!summary.work_is_solves);
  CHECK(ranked_as(summary, "rk4").work.value() ==
        doctest::Approx(4 * std::pow(32 / 120e-7, 0.25)).epsilon(0.03));
  CHECK(summary.schemes.front().order >= 8);
  CHECK(ranked_as(summary, "ssprk22").failure.starts_with("needs more than"));
}

TEST_CASE("where stability sets the step, rank gives the least stable count") {
  TestEquation equation = exponential_equation({-0.1, -1000}, Terms::explicit_only);
  const RankedScheme rk4 = ranked_as(rank(equation), "rk4");
  CHECK(rk4.limited_by_stability);
  CHECK(rk4.work.value() == doctest::Approx(4 * 1000 / 2.785).epsilon(0.04));
  const auto landing = std::ranges::find_if(rk4.curve, [](const WorkPoint& p) { return p.error < 1e-5; });
  REQUIRE(landing > rk4.curve.begin());
  CHECK(landing->work == doctest::Approx(rk4.work.value()));
  CHECK(std::prev(landing)->work > 0.96 * landing->work);
}

TEST_CASE("rank agrees with a scan of every number of steps") {
  TestEquation equation = pendulum_equation(4);
  RankOptions options;
  options.also = {catalogue_scheme("ars343").value()};
  options.also[0].name = "mine\x1b";
  options.also[0].claims = {};
  std::vector<StudyProgress> progress;
  options.on_progress = [&](const StudyProgress& now) { progress.push_back(now); };
  const RankSummary summary = rank(equation, options);
  CHECK(summary.starts == 4);
  CHECK(summary.warnings.empty());
  CHECK(progress.back().runs == summary.runs);
  CHECK(progress.back().expected_runs >= summary.runs);
  CHECK(ranked_as(summary, "mine\x1b").order == 3);
  CHECK(equation.batches * 5 < summary.runs);

  const Tableaux<double> exact = rounded_tableaux(catalogue_scheme("dopri87").value());
  for (const RankedScheme& ranked : std::span(summary.schemes).first(3)) {
    const Tableaux<double> scheme = rounded_tableaux(catalogue_scheme(ranked.name).value());
    std::vector<double> work;
    for (std::size_t start = 0; start < 4; ++start) {
      const Stretch whole =
          Path{start, {0, 6}, {{}, equation.run_one({&exact, start, {}, 0, 6, 200}).state}, {}}.whole();
      std::size_t steps = 100;
      while (error_of(whole, equation.run_one(whole.request(scheme, steps))) <= 1e-5) --steps;
      work.push_back((static_cast<double>(steps) + 0.5) * ranked.work_per_step);
    }
    CHECK(ranked.work.value() == doctest::Approx(analysis::geometric_mean(work)).epsilon(0.03));
    CHECK(ranked.curve.size() >= 6);
    CHECK(ranked.curve.front().error > 1e-4);
    CHECK(ranked.curve.back().error < 1e-6);
    for (const WorkPoint& point : ranked.curve) CHECK((point.error > 1e-5) == (point.work < *ranked.work));
  }

  const std::string text = render_text(summary);
  CHECK(text.find('\x1b') == std::string::npos);
  CHECK(text.starts_with("On a pendulum, an error of"));
  CHECK(contains(text, "the fewest solves with " + summary.schemes[0].name + "."));
  const auto json = nlohmann::json::parse(render_json(summary));
  CHECK(json["schemes"][0]["work"] == summary.schemes[0].work.value());
  CHECK(json["schemes"].back()["work"].is_null());
}

TEST_CASE(
    "the implicit halves of pairs are ranked among the implicit methods, and fully implicit ones are not") {
  TestEquation equation = exponential_equation({-3}, Terms::implicit_only);
  const RankSummary summary = rank(equation);
  CHECK(ranked_as(summary, "ark437l2sa-implicit").work.has_value());
  CHECK(!ranked_as(summary, "ark437l2sa-implicit").scheme.is_pair());
  CHECK(ranked_as(summary, "kvaerno54").work.has_value());
  CHECK(std::ranges::count(summary.schemes, "gauss2", &RankedScheme::name) == 0);
  RankOptions options;
  options.also = {catalogue_scheme("gauss2").value()};
  CHECK(any_says({ranking_fault(equation, options)}, "is fully implicit"));
}

TEST_CASE("rank says when one step is enough") {
  TestEquation equation = exponential_equation({-0.01}, Terms::explicit_only);
  CHECK(any_says(rank(equation).warnings, "one step"));
}

TEST_CASE("an equation without a reference is refused with the reason") {
  TestEquation equation = exponential_equation({-1}, Terms::both);
  RankOptions options;
  std::string reason;
  SUBCASE("every run fails") {
    equation.diagonal = {std::nan("")};
    equation.tamper = [](const RunRequest&, RunOutcome& outcome) { outcome = {{}, "no such file"}; };
    reason = "every run failed, the first with: no such file";
  }
  SUBCASE("its output has too few digits") {
    equation.tamper = [](const RunRequest& request, RunOutcome& outcome) {
      outcome.state[0] += 1e-4 * std::sin(static_cast<double>(request.steps));
    };
    reason = "out of reach";
  }
  SUBCASE("it is 0") {
    equation.starts = {{0}};
    reason = "decayed to nothing";
  }
  SUBCASE("it decays to nothing") {
    equation.diagonal = {-200};
    reason = "decayed to nothing";
  }
  SUBCASE("the scales do not fit") {
    options.scales = {1, 2};
    reason = "`scales` has 2 numbers";
  }
  SUBCASE("the error is no number") {
    options.error = std::nan("");
    reason = "`error`";
  }
  SUBCASE("it has one term") {
    equation.about.terms = Terms::explicit_only;
    options.family = Family::ars;
    reason = "a pair needs";
  }
  const std::string fault = ranking_fault(equation, options);
  INFO(fault);
  CHECK(any_says({fault}, reason));
}

TEST_CASE("rank gives up early where more steps cannot help") {
  TestEquation equation = exponential_equation({0, 0, 0}, Terms::explicit_only);
  std::string reason;
  SUBCASE("it fails at one time") {
    equation.tamper = [](const RunRequest& request, RunOutcome& outcome) {
      if (request.to > 0.4137) outcome = {{}, "it raised"};
    };
    reason = "near the time 0.414, however short its steps, with: it raised";
  }
  SUBCASE("it is 1 / (1 - t)") {
    equation.about.final_time = 2;
    equation.term = [](double, const auto& y, auto& f) { f = {y[0] * y[0], 0, 0}; };
    reason = "fails near the time 1,";
  }
  SUBCASE("it is Lorenz's, whose errors grow as exp(0.9 t)") {
    equation.about.final_time = 100;
    equation.term = [](double, const auto& y, auto& f) {
      f = {10 * (y[1] - y[0]), y[0] * (28 - y[2]) - y[1], y[0] * y[1] - 8 * y[2] / 3};
    };
    reason = "chaotic or unstable";
  }
  std::size_t longest = 0;
  equation.tamper = [&, tamper = equation.tamper](const RunRequest& request, RunOutcome& outcome) {
    longest = std::max(longest, request.steps);
    if (tamper) tamper(request, outcome);
  };
  const std::string fault = ranking_fault(equation);
  INFO(fault);
  CHECK(any_says({fault}, reason));
  CHECK(longest < 4000);
}

TEST_CASE("a failure that more steps mend does not end the search for a reference") {
  TestEquation equation = exponential_equation({-0.1, 0}, Terms::explicit_only);
  equation.term = [](double t, const auto& y, auto& f) { f = {0, t > 0.5 ? -1e4 * y[1] : 0}; };
  const StudyOptions options;
  Runner runner(equation, options);
  std::vector<std::string> warnings;
  const std::vector<Reference> references =
      find_references(runner, Terms::explicit_only, options, StartsUse::ranking, {}, warnings);
  CHECK(references.at(0).path.states.back()[0] == doctest::Approx(std::exp(-0.1)));
}

TEST_CASE("a start that fails, repeats another or has another length is named and left out") {
  TestEquation equation = exponential_equation({-1}, Terms::explicit_only);
  equation.starts = {{1}, {2}, {1}, {3}, {4}};
  equation.tamper = [](const RunRequest& request, RunOutcome& outcome) {
    if (request.start == 1) outcome = {{}, "it raised"};
    if (request.start == 3) outcome.state.push_back(1);
  };
  const RankSummary summary = rank(equation);
  CHECK(summary.starts == 2);
  CHECK(any_says(summary.warnings, "start 2 of 5 is left out: every run failed, the first with: it raised"));
  CHECK(any_says(summary.warnings, "leaves out start 3 of 5"));
  CHECK(any_says(summary.warnings, "start 4 of 5 is left out: its final state has 2 numbers"));
}

TEST_CASE("scales weigh the unknowns") {
  TestEquation equation = exponential_equation({0, -8}, Terms::explicit_only);
  RankOptions options;
  const double plain = ranked_as(rank(equation, options), "rk4").work.value();
  options.scales = {1, 1e-3};
  CHECK(ranked_as(rank(equation, options), "rk4").work.value() > 3 * plain);
}

TEST_CASE("a ranking that is interrupted at any point says what it rests on") {
  for (std::size_t batches = 0; batches < 40; batches += 5) {
    TestEquation equation = pendulum_equation(4, Terms::explicit_only);
    RankOptions options;
    options.error = 1e-3;
    options.search.interrupted = [&] { return equation.batches >= batches; };
    const RankSummary summary = rank(equation, options);
    CHECK((summary.stopped == StopReason::interrupt) == any_says(summary.warnings, "was stopped"));
    CHECK(equation.batches <= batches);
    CHECK(nlohmann::json::parse(render_json(summary))["starts"] == summary.starts);
    CHECK(!render_text(summary).empty());
  }
}

TEST_CASE("the ranks of a cluster share the runs, and all get the ranking of one process") {
  const auto ranking = [](Cluster* cluster, double& work) {
    TestEquation equation = pendulum_equation(2, Terms::explicit_only);
    equation.tamper = [](const RunRequest& request, RunOutcome& outcome) {
      if (request.scheme->stages() == 10) outcome = {{}, "zu gro\xc3\x9f"};
    };
    RankOptions options;
    options.error = 1e-3;
    options.search.cluster = cluster;
    RankSummary summary = rank(equation, options);
    summary.seconds = 0;
    work = equation.work;
    return render_json(summary);
  };
  double all_work = 0;
  const std::string alone = ranking(nullptr, all_work);
  CHECK(any_says({alone}, "zu gro\xc3\x9f"));
  std::vector<std::string> results(3);
  std::vector<double> work(3);
  testing::on_thread_cluster(3, [&](Cluster& cluster) {
    const auto k = static_cast<std::size_t>(cluster.rank());
    results[k] = ranking(&cluster, work[k]);
  });
  for (const std::string& result : results) CHECK(result == alone);
  CHECK(work[0] + work[1] + work[2] == all_work);
  CHECK(work[0] < 0.6 * all_work);
}
