#include <cmath>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/cascade.hpp>
#include <tabopt/solver/method.hpp>
#include <tabopt/tableau/error.hpp>

#include "sample_schemes.hpp"
#include "support/support.hpp"

namespace tabopt::testing {
namespace {

/// w' = w^2 - rate w in each entry, with the solution 1 / w = 1 / rate + (1 / w0 - 1 / rate) exp(rate t).
class Bernoulli final : public ImexModel {
 public:
  static constexpr double rate = 2;

  void explicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t i = 0; i < w.size(); ++i) out[i] = w[i] * w[i];
  }
  void implicit_term(std::span<const double> w, std::span<double> out) override {
    for (std::size_t i = 0; i < w.size(); ++i) out[i] = -rate * w[i];
  }
  void solve(double t, std::span<const double> r, std::span<double> w) override {
    for (std::size_t i = 0; i < w.size(); ++i) w[i] = r[i] / (1 + rate * t);
  }
};

double error_after(const StageForm<double>& form, int steps) {
  Bernoulli model;
  Stepper stepper(1);
  State w{1};
  for (int step = 0; step < steps; ++step) w.swap(stepper.step(model, form, 1.0 / steps, w));
  return std::abs(w[0] - 2 / (1 + std::exp(2.0)));
}

/// The step as textbooks write it, with every term stored.
double textbook_step(const Pair<double>& pair, double dt, double w) {
  std::vector<double> stages;
  const auto sum = [&](const auto& explicit_row, const auto& implicit_row) {
    double total = w;
    for (std::size_t l = 0; l < stages.size(); ++l) {
      total += dt * (explicit_row[l] * stages[l] - implicit_row[l] * Bernoulli::rate) * stages[l];
    }
    return total;
  };
  for (std::size_t k = 0; k < pair.stages(); ++k) {
    const double known = sum(pair.explicit_part.a.row(k), pair.implicit_part.a.row(k));
    stages.push_back(known / (1 + dt * Bernoulli::rate * pair.implicit_part.a(k, k)));
  }
  return sum(pair.explicit_part.b, pair.implicit_part.b);
}

Pair<double> random_pair(std::mt19937& random) {
  const std::size_t stages = 1 + random() % 9;
  const auto entry = [&] {
    return random() % 3 == 0 ? 0 : std::uniform_real_distribution(0.05, 0.5)(random);
  };
  Pair<double> pair{zero_tableau<double>(stages), zero_tableau<double>(stages)};
  for (std::size_t k = 0; k < stages; ++k) {
    for (std::size_t l = 0; l < k; ++l) pair.explicit_part.a(k, l) = entry();
    for (std::size_t l = 0; l <= k; ++l) pair.implicit_part.a(k, l) = entry();
    pair.explicit_part.b[k] = k == 0 ? 0.3 : entry();
    pair.implicit_part.b[k] = entry();
  }
  return pair;
}

TEST_CASE("the stepper attains the order of every kind of pair") {
  const std::vector<std::pair<Scheme, int>> cases = {
      {built_in("imex1"), 1},  {built_in("ars222"), 2}, {type_a_pair(), 2},      {first_column_pair(), 2},
      {built_in("ars233"), 3}, {built_in("ars443"), 3}, {built_in("tvd3-4"), 3}, {built_in("tvd3"), 3}};
  for (const auto& entry : cases) {
    INFO(entry.first.name);
    const StageForm<double> form = pair_form(entry.first);
    CHECK(std::abs(std::log2(error_after(form, 200) / error_after(form, 400)) - entry.second) < 0.1);
  }
}

TEST_CASE("the stepper agrees with the textbook step on random pairs with zeros anywhere") {
  std::mt19937 random(1);
  Bernoulli model;
  Stepper stepper(3);
  const State w{0.3, -1, 0.7};
  for (int trial = 0; trial < 300; ++trial) {
    const Pair<double> pair = random_pair(random);
    const State& next = stepper.step(model, stage_form(pair), 0.2, w);
    for (std::size_t i = 0; i < w.size(); ++i)
      CHECK(std::abs(next[i] - textbook_step(pair, 0.2, w[i])) < 1e-13);
  }
}

TEST_CASE("a second form takes the stages that it shares without solving for them") {
  std::mt19937 random(2);
  Bernoulli model;
  const State w{0.4};
  for (int trial = 0; trial < 100; ++trial) {
    Pair<double> pair = random_pair(random);
    const StageForm<double> first = stage_form(pair);
    pair.implicit_part.b.back() += 0.1;
    const StageForm<double> second = stage_form(pair);
    const std::size_t shared = second.rows() - 2;
    Stepper stepper(1);
    stepper.step(model, first, 0.2, w, {.keep = shared});
    const std::size_t solves = stepper.implicit_solves();
    CHECK(std::abs(stepper.step(model, second, 0.2, w, {.known = shared})[0] -
                   textbook_step(pair, 0.2, w[0])) < 1e-13);
    CHECK(stepper.implicit_solves() == solves);
  }
}

TEST_CASE("a diagonal of the size of round-off does not spoil the step") {
  const Pair<double> pair =
      map_entries(built_in("cggs-5s3p").pair(), [](const Coefficient& x) { return x.to_double(); });
  REQUIRE(pair.implicit_part.a(1, 1) > 0);
  REQUIRE(pair.implicit_part.a(1, 1) < 1e-15);
  Bernoulli model;
  CHECK(std::abs(Stepper(1).step(model, stage_form(pair), 0.2, State{0.7})[0] -
                 textbook_step(pair, 0.2, 0.7)) < 1e-13);
}

TEST_CASE("threads share a long state without changing a digit") {
  State w(50'001);
  for (std::size_t i = 0; i < w.size(); ++i) w[i] = std::sin(i);
  Bernoulli model;
  Stepper one(w.size(), 1);
  Stepper three(w.size(), 3);
  const StageForm<double> form = pair_form(first_column_pair());
  const State& serial = one.step(model, form, 0.1, w);
  CHECK(serial == three.step(model, form, 0.1, w));
  CHECK(serial.back() ==
        doctest::Approx(Stepper(1).step(model, form, 0.1, State{w.back()})[0]).epsilon(1e-14));
}

TEST_CASE("the leading error of a blend is (1 - its last weight) times that of IMEX1") {
  const double euler = error_after(pair_form(built_in("imex1")), 4000);
  CHECK(error_after(blend_form(built_in("tvd3-4")), 4000) / euler ==
        doctest::Approx(1 - 0.49977).epsilon(1e-3));
  CHECK(error_after(blend_form(substepped_imex1(4)), 1000) / euler == doctest::Approx(1).epsilon(1e-6));
}

TEST_CASE("a plan replaces only what cannot serve") {
  const MethodPlan own = plan_method({built_in("tvd3")});
  CHECK(own.candidate_name == "TVD3");
  CHECK(!own.candidate_is_a_stable);
  CHECK(plan_method({built_in("ars443")}).stiff_amplification < 1e-4);
  // One implicit stage with a = 1/2, then the update: R tends to -1 - z for the explicit z = i / 4.
  const Scheme midpoint =
      parse_scheme(
          R"({"explicit": {"A": [[0], [0.5]], "b": [0, 1]}, "implicit": {"A": [[0], [0, 0.5]], "b": [0, 1]}})")
          .scheme;
  CHECK(plan_method({midpoint}).stiff_amplification == doctest::Approx(std::hypot(1, 0.25)));
  CHECK(own.certified_lambda.value() == doctest::Approx(32.0 / 37));
  CHECK(plan_method({built_in("tvd3")}, true).candidate_name == "ARS(4,4,3)");
  CHECK(!plan_method({built_in("ars233")}, true).candidate_replaced);
  CHECK(!plan_method({built_in("tvd3"), SolveMode::unlimited}, true).candidate_replaced);
  CHECK(plan_method({built_in("tvd3"), SolveMode::mood, built_in("tvd3-4")}, true).candidate_name ==
        "TVD3(4)");
  CHECK(plan_method({first_column_pair()}).parachute_name == "IMEX1");
  CHECK(plan_method({substepped_imex1(4)}).certified_lambda == 4);
  CHECK_THROWS_AS(substepped_imex1(0), InputError);
}

TEST_CASE("the cascade takes the first level that passes, and the last in any case") {
  Bernoulli model;
  const StageForm<double> accurate = pair_form(built_in("ars443"));
  const StageForm<double> euler = pair_form(built_in("imex1"));
  Cascade cascade({{accurate, &model}, {euler, &model}}, 1);
  BoundsDetector lenient({0, 1});
  BoundsDetector strict({5, 6});
  State w{1};
  CHECK(cascade.advance(w, 0.5, strict) == 1);
  CHECK(w[0] == 0.75);
  CHECK(strict.seen().max == 0.75);
  CHECK(cascade.implicit_solves() == 5);
  CHECK(cascade.advance(w, 0.5, lenient) == 0);
  cascade.undo(w);
  CHECK(w[0] == 0.75);
  CHECK_THROWS_AS(cascade.undo(w), std::logic_error);
  CHECK(cascade.advance(w, 0.5, lenient, 1) == 1);
  CHECK(cascade.counts() == std::vector<std::size_t>{0, 2});
  State too_long(2);
  CHECK_THROWS_AS(cascade.advance(too_long, 0.5, lenient), std::invalid_argument);
}

TEST_CASE("the bounds detector refuses what is not finite, wherever it is") {
  BoundsDetector detector({0, 1});
  for (std::size_t place = 0; place < 19; ++place) {
    State w(19, 0.5);
    CHECK(detector.accepts(w, w));
    for (const double bad : {std::nan(""), -1e-13, 1 + 1e-13}) {
      w[place] = bad;
      CHECK(!detector.accepts(w, w));
    }
  }
}

}  // namespace
}  // namespace tabopt::testing
