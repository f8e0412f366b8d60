#include <array>
#include <random>

#include <doctest/doctest.h>

#include <tabopt/solver/study.hpp>

namespace tabopt::study {
namespace {

Trial trial(std::size_t cells, std::size_t steps, std::size_t fallbacks, double error) {
  return {
      {cells}, cells, {steps, {steps - fallbacks, fallbacks}, 3 * steps, 0, 0, {}}, {{error, error, error}}};
}

TEST_CASE("a power law is interpolated exactly, and never extrapolated") {
  const std::array<Sample, 3> samples = {{{10, 1e-1}, {100, 1e-4}, {1000, 1e-7}}};
  CHECK(value_at(samples, 200).value() * 200 * 200 * 200 == doctest::Approx(100));
  CHECK(value_at(samples, 10) == 0.1);
  CHECK(!value_at(samples, 9));
  CHECK(!value_at(samples, 1001));
}

TEST_CASE("a budget of solves is nearly spent and never passed, however the rejections fall") {
  std::mt19937 random(5);
  for (std::size_t solves = 7; solves < 3000; solves += 1 + solves / 20) {
    int runs = 0;
    const Trial best = within_solves(solves, 3, [&](std::size_t steps) {
      ++runs;
      Trial made = trial(1, steps, 0, 1);
      made.run.implicit_solves += 4 * std::min(steps, steps / 4 + random() % 2);
      return made;
    });
    CHECK(best.run.implicit_solves <= solves);
    CHECK(best.run.implicit_solves + 11 > solves);
    CHECK(runs <= 8);
  }
}

TEST_CASE("a loss is put down to fallbacks only where they add more diffusion than the winner's") {
  const auto contender = [](double weight, std::size_t fallbacks, double error) {
    return Contender{
        "", weight, {trial(100, 100, fallbacks, 2 * error), trial(200, 200, 2 * fallbacks, error)}};
  };
  const std::array all = {contender(0.5, 25, 1), contender(0.3, 25, 2), contender(0.5, 40, 3),
                          contender(0.5, 25, 4), contender(0, 0, 5)};
  const Ranking ranking = rank_at_equal_work(all, Norm::l1).value();
  const std::array blamed = {false, true, true, false, false};
  for (std::size_t k = 0; k < all.size(); ++k) {
    CHECK(ranking.places.at(k).contender == k);
    CHECK(ranking.places.at(k).lost_by_fallbacks == blamed.at(k));
  }
  CHECK(all[0].order(1, 0, Norm::l2).value() == doctest::Approx(1));
}

}  // namespace
}  // namespace tabopt::study
