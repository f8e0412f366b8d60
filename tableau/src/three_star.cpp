#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/three_star.hpp>

namespace tabopt {
namespace {

using namespace analysis;

template <class Scalar>
ThreeStarMiss miss_of_lists(const ThreeStar<Scalar>& lists, const Tableau<Scalar>& tableau,
                            const Scalar& tolerance, const Scalar& noise) {
  const std::size_t s = tableau.stages();
  const Matrix<Scalar> given = with_update_row(tableau);
  const Matrix<Scalar> implied = with_update_row(butcher_form(lists));
  const std::vector<Scalar> gamma3 = consistent_gamma3(lists);
  ThreeStarMiss miss;
  const auto is_first_miss = [&](const Scalar& x, const Scalar& y) {
    const Scalar difference = abs(x - y);
    if (difference <= noise) return false;
    miss.size = std::max(miss.size, reported(difference));
    return difference > tolerance && miss.first.empty();
  };
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      if (!is_first_miss(given(i, j), implied(i, j))) continue;
      const std::string name = i == s ? fmt::format("b{}", j + 1)
                                      : fmt::format("a{}{}{}", i + 1, std::max(i, j) >= 9 ? "," : "", j + 1);
      miss.first = fmt::format("{} = {:.16g}, but the lists give {:.16g}", name, reported(given(i, j)),
                               reported(implied(i, j)));
    }
    if (i > 0 && is_first_miss(lists.gamma3[i - 1], gamma3[i - 1]))
      miss.first = fmt::format("gamma3, entry {}, is {:.16g}, but u keeps the weight 1 only with {:.16g}", i,
                               reported(lists.gamma3[i - 1]), reported(gamma3[i - 1]));
  }
  return miss;
}

}  // namespace

ThreeStarMiss three_star_miss(const ThreeStar<Coefficient>& lists, const Tableau<Coefficient>& tableau,
                              double tolerance, int digits) {
  std::vector<Coefficient> entries = entries_of({tableau});
  for (const auto* list : lists.lists()) entries.insert(entries.end(), list->begin(), list->end());
  // Each stage multiplies by two entries of the lists.
  const std::size_t factors = 2 * tableau.stages();
  if (can_eliminate_exactly(entries, factors)) {
    ThreeStarMiss miss = miss_of_lists(map_entries(lists, to_rational), map_entries(tableau, to_rational),
                                       shortest_decimal(tolerance), Rational());
    miss.exact = true;
    return miss;
  }
  const WorkingPrecision precision(digits, static_cast<double>(factors));
  return miss_of_lists(map_entries(lists, to_real), map_entries(tableau, to_real),
                       real_of(shortest_decimal(tolerance)), real_of(precision.noise()));
}

}  // namespace tabopt
