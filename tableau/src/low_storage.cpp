#include <algorithm>
#include <cmath>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/low_storage.hpp>

namespace tabopt {
namespace {

constexpr int working_digits = 100;
constexpr int double_digits = 17;

/// Step m adds b_m a_m ... a_(j+1) times slope j to u, so a_i is the ratio of what it adds of slopes i - 1
/// and i. The step that adds most of slope i gives the best conditioned ratio.
template <class Scalar>
LowStorage<Scalar> lists_of(const Tableau<Scalar>& tableau) {
  const std::size_t s = tableau.stages();
  const Matrix<Scalar> u = with_update_row(tableau);
  const auto added = [&](std::size_t step, std::size_t slope) { return u(step + 1, slope) - u(step, slope); };
  LowStorage<Scalar> lists{std::vector<Scalar>(s), std::vector<Scalar>(s)};
  for (std::size_t i = 0; i < s; ++i) {
    lists.b[i] = u(i + 1, i);
    std::size_t best = i;
    for (std::size_t step = i; step < s; ++step) {
      if (abs(added(step, i)) > abs(added(best, i))) best = step;
    }
    if (i > 0 && !is_zero(added(best, i))) lists.a[i] = added(best, i - 1) / added(best, i);
  }
  return lists;
}

template <class Scalar>
Scalar largest_difference(const Tableau<Scalar>& x, const Tableau<Scalar>& y) {
  Scalar largest{};
  for (std::size_t i = 0; i < x.stages(); ++i) {
    largest = std::max<Scalar>(largest, abs(x.b[i] - y.b[i]));
    for (std::size_t j = 0; j < i; ++j) largest = std::max<Scalar>(largest, abs(x.a(i, j) - y.a(i, j)));
  }
  return largest;
}

}  // namespace

std::optional<LowStorage<Coefficient>> low_storage_form(const Tableau<Coefficient>& tableau,
                                                        double tolerance) {
  using namespace analysis;
  if (!is_lower_triangular(tableau.a, true)) return std::nullopt;
  const WorkingPrecision precision(working_digits, 2 * growth_per_stage({tableau}));
  const Tableau<Real> real = map_entries(tableau, to_real);
  const LowStorage<Real> lists = lists_of(real);
  const Rational miss = rational_of(largest_difference(butcher_form(lists), real));
  if (miss > shortest_decimal(tolerance) + precision.noise()) return std::nullopt;

  LowStorage<Coefficient> written;
  const Matrix<Coefficient> u = with_update_row(tableau);
  for (std::size_t i = 0; i < tableau.stages(); ++i) written.b.push_back(u(i + 1, i));
  if (miss <= precision.noise() && can_eliminate_exactly(entries_of({tableau}), tableau.stages() / 2 + 1)) {
    written.a = map_entries(lists_of(map_entries(tableau, to_rational)).a, exact_coefficient);
    return written;
  }
  const int digits = std::max(double_digits, static_cast<int>(-decimal_exponent(miss + precision.noise())));
  written.a =
      map_entries(lists.a, [&](const Real& x) { return Coefficient(decimal_text(rational_of(x), digits)); });
  return written;
}

}  // namespace tabopt
