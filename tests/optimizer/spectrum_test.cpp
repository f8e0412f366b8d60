#include <algorithm>
#include <complex>
#include <numbers>
#include <random>

#include <tabopt/optimizer/spectrum.hpp>
#include <tabopt/solver/spectrum_file.hpp>

#include "searching.hpp"

namespace tabopt::testing {
namespace {

SearchSummary step_search(std::vector<std::complex<double>> spectrum, int stages, int order) {
  Problem problem = problem_of(stages, order, Objective::step, Family::erk);
  problem.spectrum = std::move(spectrum);
  return search(problem, with_restarts(6));
}

TEST_CASE("round-off in the real parts is taken as 0 and said so, and growth is refused") {
  for (const auto& [name, count, size] : {std::tuple{"wave-spectrum.txt", "32 eigenvalues", 32.0},
                                          {"spectrum-float32.txt", "64 eigenvalues", 100.0}}) {
    const SearchSummary summary = step_search(read_spectrum(source_folder() / "tests/spectra" / name), 4, 4);
    // The imaginary interval of the classical polynomial.
    CHECK(summary.objective == doctest::Approx(std::sqrt(8.0) / size).epsilon(1e-6));
    REQUIRE_FALSE(summary.notes.empty());
    CHECK(contains(summary.notes.front(), count));
    CHECK(contains(summary.notes.front(), "round-off"));
  }
  CHECK(contains(input_error_of([] { step_search({{-1, 0}, {1e-4, 1}}, 4, 4); }), "eigenvalue 2"));
}

TEST_CASE("the step for very many eigenvalues holds for each, and is the known one") {
  std::vector<std::complex<double>> upwind(50000);
  for (std::size_t k = 0; k < upwind.size(); ++k)
    upwind[k] = std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(k) / 50000) - 1.0;
  // Two stages of order 2 hold the disc of radius 1 and no larger one.
  const SearchSummary summary = step_search(upwind, 2, 2);
  CHECK(summary.objective == doctest::Approx(1).epsilon(1e-3));
  CHECK(std::ranges::all_of(upwind, [&](std::complex<double> z) {
    z *= summary.objective;
    return std::abs(1.0 + z + z * z / 2.0) <= 1 + 1e-14;
  }));
}

TEST_CASE("the step for a spectrum is the least of its eigenvalues' own") {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  for (const char* name : {"ars222", "bs32", "dopri54"}) {
    const Tableau<Coefficient> tableau = built_in(name).explicit_part.value().tableau;
    for (const double scatter : {0.0, 0.01, 1.0}) {
      std::vector<std::complex<double>> cloud;
      double least = 1e300;
      for (int k = 0; k < 100; ++k) {
        const double angle = std::numbers::pi * (0.5 + 0.5 * uniform(random));
        cloud.push_back(std::polar(angle * (1 + scatter * uniform(random)), angle));
        least = std::min(least, longest_stable_step(tableau, {cloud.back()}));
      }
      CHECK(longest_stable_step(tableau, cloud) == least);
    }
  }
}

}  // namespace
}  // namespace tabopt::testing
