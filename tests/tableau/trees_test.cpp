#include <numeric>

#include <doctest/doctest.h>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/order_conditions.hpp>

#include "support/support.hpp"

using namespace tabopt;

namespace {

std::vector<std::size_t> counts(Colouring colouring, int order) {
  const Forest forest(colouring, order);
  std::vector<std::size_t> result;
  for (int p = 1; p <= order; ++p) result.push_back(forest.end_of(p) - forest.begin_of(p));
  return result;
}

}  // namespace

TEST_CASE("the numbers of trees are the published ones") {
  // OEIS A000081; with two root colours the others give Kennedy and Carpenter's counts of conditions.
  CHECK(counts(Colouring::single, 12) ==
        std::vector<std::size_t>{1, 1, 2, 4, 9, 20, 48, 115, 286, 719, 1842, 4766});
  CHECK(counts(Colouring::shared_abscissae, 7) == std::vector<std::size_t>{1, 1, 3, 9, 30, 102, 367});
  CHECK(counts(Colouring::full, 7) == std::vector<std::size_t>{1, 2, 7, 26, 107, 458, 2058});
}

TEST_CASE("density and symmetry count labelled trees") {
  // There are n^(n-1) labelled rooted trees and (n-1)! increasing ones; colours multiply both by 2^(n-1).
  const Forest forest(Colouring::full, 7);
  std::uint64_t factorial = 1;
  for (int n = 1; n <= 7; ++n) {
    factorial *= n;
    std::uint64_t labelled = 0;
    std::uint64_t increasing = 0;
    for (std::size_t t = forest.begin_of(n); t < forest.end_of(n); ++t) {
      labelled += factorial / forest[t].symmetry;
      increasing += factorial / forest[t].symmetry / forest[t].density;
    }
    CHECK(labelled == pow(Integer(2 * n), n - 1).convert_to<std::uint64_t>());
    CHECK(increasing == (factorial / n) << (n - 1));
  }
}

TEST_CASE("TVD3 meets every condition through order 3 exactly, and fails at order 4") {
  const Pair<Rational> pair = map_entries(testing::built_in("tvd3").pair(), to_rational);
  const Forest forest(Colouring::full, 4);
  ElementaryWeights weights(forest, pair.explicit_part.a, pair.implicit_part.a);
  for (std::size_t t = 0; t < forest.end_of(3); ++t)
    CHECK(is_zero(weights.residual(pair.implicit_part.b, t)));
  CHECK_FALSE(is_zero(weights.residual(pair.implicit_part.b, forest.begin_of(4))));
}

TEST_CASE("conditions print in vector notation") {
  const Forest forest(Colouring::single, 4);
  std::vector<std::string> formulas;
  for (std::size_t t = 0; t < forest.end_of(4); ++t)
    formulas.push_back(forest.formula(t, Colour::explicit_part));
  CHECK(formulas == std::vector<std::string>{"sum(b)", "b . c", "b . c^2", "b . A c", "b . c^3",
                                             "b . (c * A c)", "b . A c^2", "b . A A c"});
}
