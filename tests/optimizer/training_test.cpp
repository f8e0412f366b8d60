#include <cmath>
#include <complex>

#include <doctest/doctest.h>

#include <tabopt/tableau/catalogue.hpp>
#include <tabopt/tableau/scheme_json.hpp>
#include <tabopt/verify/claims.hpp>

#include "design/specification.hpp"
#include "numerics/eigen_views.hpp"
#include "numerics/reduced_descent.hpp"
#include "support/support.hpp"
#include "test_equation.hpp"
#include "thread_cluster.hpp"
#include "tune/training/model_problems.hpp"
#include "tune/training/regression.hpp"
#include "tune/training/spectrum.hpp"
#include "tune/training/windows.hpp"
#include "tune/tuning.hpp"

using namespace tabopt;
using namespace tabopt::optimizer;
using tabopt::testing::TestEquation;

namespace {

struct Flat {
  Layout layout;
  Entries entries;
};

Flat flat_scheme(const char* name) {
  const Scheme scheme = catalogue_scheme(name).value();
  const Layout layout = layout_of(scheme);
  Entries entries = map_entries(flatten(scheme, layout), to_double);
  entries.resize(layout.theta(0));
  return {layout, entries};
}

TuneOptions short_tuning(std::uint64_t rounds) {
  TuneOptions options;
  options.error = 1e-5;
  options.stages = 6;
  options.order = 4;
  options.search.restarts = rounds;
  return options;
}

/// The work for the error from this start, by counting steps down, against a reference in tiny steps.
double counted_work(TestEquation equation, const TestEquation::State& start, const Scheme& scheme,
                    double error) {
  equation.starts = {start};
  const auto end = [&](const Tableaux<double>& tableaux, std::size_t steps) {
    return equation.run_one({&tableaux, 0, {}, 0, equation.about.final_time, steps}).state;
  };
  const TestEquation::State exact = end(rounded_tableaux(catalogue_scheme("ark548l2sab").value()), 2000);
  const Tableaux<double> tableaux = rounded_tableaux(scheme);
  std::size_t steps = 150;
  while ((view(end(tableaux, steps - 1)) - view(exact)).norm() < error * view(exact).norm()) --steps;
  return static_cast<double>(steps) * work_per_step(tableaux);
}

}  // namespace

TEST_CASE("the errors on the model problems have the order of the scheme") {
  Random random{1};
  const ModelProblems problems({Colour::explicit_part}, 40, random);
  const Flat rk4 = flat_scheme("rk4");
  std::vector<double> coarse(problems.features());
  std::vector<double> fine = coarse;
  problems.evaluate(rk4.layout, rk4.entries, 0.04, coarse);
  problems.evaluate(rk4.layout, rk4.entries, 0.02, fine);
  CHECK(std::log2(view(coarse).norm() / view(fine).norm()) == doctest::Approx(4).epsilon(0.02));
}

TEST_CASE("the derivatives of the model problems agree with differences") {
  Random random{2};
  const ModelProblems problems({Colour::explicit_part, Colour::implicit_part}, 30, random);
  const Flat pair = flat_scheme("ark436l2sa");
  const std::size_t n = pair.entries.size();
  std::vector<double> values(problems.features());
  std::vector<double> gradients(values.size() * n);
  problems.evaluate(pair.layout, pair.entries, 0.7, values, gradients);
  constexpr double change = 1e-7;
  for (std::size_t j = 0; j < n; ++j) {
    // Neither counts an entry above the diagonal.
    std::array ends = {values, values};
    for (const int side : {0, 1}) {
      Entries moved = pair.entries;
      moved[j] += side == 0 ? change : -change;
      problems.evaluate(pair.layout, moved, 0.7, ends.at(side));
    }
    const Vector differences = (view(ends[0]) - view(ends[1])) / (2 * change);
    const Vector exact = view(gradients).reshaped(n, values.size()).row(static_cast<Eigen::Index>(j));
    const bool on_explicit_diagonal =
        j < pair.layout.b(Colour::explicit_part, 0) && j % (pair.layout.stages + 1) == 0;
    if (!on_explicit_diagonal) CHECK((differences - exact).norm() <= 1e-5 * (1 + exact.norm()));
  }
}

TEST_CASE("the amplification of a free mode is the stability function") {
  const std::complex<double> z(-0.7, 1.9);
  const Flat rk4 = flat_scheme("rk4");
  CHECK(std::abs(amplification(rk4.layout, rk4.entries, z, 0) -
                 (1.0 + z + z * z / 2.0 + z * z * z / 6.0 + z * z * z * z / 24.0)) < 1e-14);
  const Flat euler = flat_scheme("imex1");
  CHECK(std::abs(amplification(euler.layout, euler.entries, z, -3) - (1.0 + z) / 4.0) < 1e-14);
}

TEST_CASE("the regression finds few relevant features from fewer samples than features, despite outliers") {
  Random random{3};
  const auto noise = [&](double /*unused*/) { return random.uniform(-1, 1); };
  Eigen::MatrixXd truth = Eigen::MatrixXd::Zero(5, 80);
  truth.middleCols(10, 6) = Eigen::MatrixXd::Zero(5, 6).unaryExpr(noise);
  Regression regression{
      Eigen::MatrixXd::Zero(80, 60).unaryExpr(noise), {}, Vector::Ones(80), Vector::Ones(60)};
  regression.y = truth * regression.x + 1e-3 * Eigen::MatrixXd::Zero(5, 60).unaryExpr(noise);
  regression.y.col(7).setConstant(2);
  const auto miss = [&] { return (regression.slopes(Vector::Ones(60)) - truth).norm() / truth.norm(); };
  CHECK(miss() > 0.3);
  for (int pass = 0; pass < 25; ++pass) regression.adapt();
  CHECK(miss() < 0.02);
  CHECK(regression.trust[7] < 0.1);
}

TEST_CASE("the reduced descent finds the point of a sphere nearest to another, on one side of a plane") {
  Model model;
  model.bounds.resize(3);
  model.equality_count = 1;
  const Fit fit{{},
                Tape(3,
                     [](std::span<const Traced> x) {
                       return std::vector<Traced>{x[0] - 3, x[1] - 4, x[2] + 9};
                     }),
                Tape(3,
                     [](std::span<const Traced> x) {
                       return std::vector<Traced>{x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1, x[2]};
                     }),
                {},
                {}};
  FitEvaluator evaluator(model, fit);
  Point x = {0, -0.6, 0.8};
  descend_on_equalities(evaluator, x, 1e3, {.relative_gain = 1e-12, .iterations = 200, .merit = 0}, {});
  CHECK(std::abs(view(x).norm() - 1) < 1e-11);
  CHECK((view(x) - Eigen::Vector3d(0.6, 0.8, 0)).norm() < 1e-3);
}

TEST_CASE("a scheme that blows up shows the mode that did it") {
  // One damped rotation, with the rates 40 i and -3, beside harmless unknowns.
  TestEquation equation;
  equation.about = {"a rotation", Terms::both, 1, 0, 1, true};
  equation.diagonal = {-3, -3, -1, -50};
  equation.term = [](double /*t*/, const TestEquation::State& y, TestEquation::State& f) {
    f = {-40 * y[1], 40 * y[0], y[2], 0};
  };
  equation.starts = {{1, 0, 1, 1}};
  const StudyOptions options;
  Runner runner(equation, options);
  const Tableaux<double> pair = rounded_tableaux(catalogue_scheme("ars343").value());
  MeasuredSpectrum spectrum(runner, {pair, 3, 100});
  const Window window{{0, equation.starts[0], 0, 1, {}, {1e5, 1e5, 1e5, 1e5}}, 1};
  Random random{4};
  spectrum.examine(std::array{Suspect{{pair, 3, 40}, &window}}, random, {});
  CHECK(spectrum.modes().empty());
  spectrum.examine(std::array{Suspect{{pair, 3, 10}, &window}}, random, {});
  const MeasuredSpectrum::Mode found = spectrum.modes().at(0);
  CHECK(std::abs(found.explicit_rate.imag()) == doctest::Approx(40).epsilon(1e-6));
  CHECK(std::abs(found.implicit_rate + 3.0) < 1e-5);
}

TEST_CASE("where whole paths cost too much, short windows stand for them") {
  TestEquation equation = testing::pendulum_equation(3, Terms::explicit_only);
  equation.about.final_time = 24;
  TuneOptions options;
  options.error = 1e-9;
  options.search.restarts = 1;
  const auto examine = [&](Runner& runner, const TrainingSet& set, const TuneOptions&, const Deadline& end) {
    Random random{1};
    const double path_work = set.precedents.front().work.value();
    CHECK(Windows(runner, set, 10 * path_work, random, end).are_whole());
    Windows windows(runner, set, path_work / 10, random, end);
    REQUIRE(!windows.are_whole());

    // The windows must tell what the whole paths do: that the rival just reaches the error, and that the
    // error of RK4 falls 16-fold when its step is halved.
    const Tableaux<double> rk4 = rounded_tableaux(catalogue_scheme("rk4").value());
    const std::vector<Attempt> attempts = {rival_of(set), {rk4, 4, 600}, {rk4, 4, 1200}};
    double longest = 0;
    equation.tamper = [&](const RunRequest& request, RunOutcome&) {
      longest = std::max(longest, request.to - request.from);
    };
    const std::vector<double> errors = map_entries(
        windows.errors(attempts, end), [](const WindowErrors& found) { return view(found.sketch).norm(); });
    equation.tamper = nullptr;
    CHECK(longest < equation.about.final_time / 2);
    const std::vector<double> whole = windows.whole_errors(attempts, end);
    CHECK(errors[0] == doctest::Approx(std::min(whole[0], 1.0)).epsilon(0.2));
    CHECK(errors[1] / errors[2] == doctest::Approx(16).epsilon(0.2));
    CHECK(whole[1] / whole[2] == doctest::Approx(16).epsilon(0.2));
    return Trained{{}, 1, "It was examined.", {}};
  };
  CHECK(tune_with(equation, options, examine).advice == "It was examined.");
}

TEST_CASE("a tuned pair is certified, and gains what it claims from a start that it never saw") {
  TestEquation equation = testing::pendulum_equation(9);
  TuneOptions options = short_tuning(10);
  options.stages = 7;
  options.embedded = true;
  const TuneSummary summary = tune(equation, options);
  REQUIRE(summary.tuned);
  const Scheme scheme = summary.scheme.value_or(Scheme());
  CHECK(scheme.claims.order == 4);
  CHECK(scheme.claims.embedded_order == 3);
  CHECK(scheme.claims.stability == Stability::l_stable);
  CHECK(check_claims(scheme, {.tolerances = {.order = 1e-30, .stability = 1e-30}}).ok());

  const TestEquation::State fresh = {1.44, -0.07, 0};
  const double gain = counted_work(equation, fresh, catalogue_scheme(summary.rival).value(), options.error) /
                      counted_work(equation, fresh, scheme, options.error);
  CHECK(gain > 1.1);
  CHECK(std::abs(std::log(gain / summary.gain)) < std::log(1.3));
}

TEST_CASE("training gives one result on any threads and ranks, and resumes from its checkpoint") {
  const testing::TemporaryFolder folder;
  const auto tuned = [](const TuneOptions& options) {
    TestEquation equation = testing::pendulum_equation(3, Terms::explicit_only);
    return tune(equation, options);
  };
  TuneOptions options = short_tuning(3);
  options.search.threads = 1;
  const std::vector<MeasuredGain> alone = tuned(options).gains;
  REQUIRE(!alone.empty());
  options.search.threads = 2;
  options.search.checkpoint = folder.path("tune.checkpoint");
  std::array<double, 2> works{};
  testing::on_thread_cluster(2, [&](Cluster& cluster) {
    TuneOptions own = options;
    own.search.cluster = &cluster;
    works.at(cluster.rank()) = tuned(own).gains.at(0).work;
  });
  CHECK(works == std::array{alone[0].work, alone[0].work});

  const TuneSummary resumed = tuned(options);
  CHECK(resumed.rounds == 3);
  CHECK(resumed.gains.at(0).work == doctest::Approx(alone[0].work).epsilon(0.1));
  TestEquation reordered = testing::pendulum_equation(3, Terms::explicit_only);
  std::ranges::reverse(reordered.starts);
  CHECK_THROWS_WITH_AS(tune(reordered, options), doctest::Contains("might judge"), InputError);
  options.error = 1e-6;
  CHECK_THROWS_WITH_AS(tuned(options), doctest::Contains("another search"), InputError);
}

TEST_CASE("tune refuses a shape that cannot exist before it makes a run") {
  TestEquation equation = testing::pendulum_equation(3);
  TuneOptions options = short_tuning(1);
  options.stages = 3;
  CHECK_THROWS_WITH_AS(tune(equation, options), doctest::Contains("order 4 needs at least 4 stages"),
                       InputError);
  CHECK(equation.batches == 0);
}
