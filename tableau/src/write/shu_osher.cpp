// The Shu-Osher arrays that the exports give with an SSP method.
#include <algorithm>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/ssp.hpp>

#include "read/names.hpp"
#include "write/writers.hpp"

namespace tabopt::writing {
namespace {

using namespace analysis;

/// An entry that is more negative is no effect of rounding: the method lacks the coefficient that it claims.
constexpr double most_rounding = 1e-13;
/// A longer fraction comes from decimals, and is written as one.
constexpr std::size_t longest_fraction = 20;

/// For each stage and the result, the weights of the forward Euler steps, and last that of the old state.
template <class Scalar>
std::vector<std::vector<Rational>> convex_weights(const Tableau<Scalar>& tableau, const Scalar& radius,
                                                  Rational (*exact)(const Scalar&)) {
  const auto form = canonical_form<Scalar>({ssp_term(tableau, radius)});
  std::vector<std::vector<Rational>> rows;
  for (std::size_t i = 0; form && i <= tableau.stages(); ++i) {
    std::vector<Rational>& row = rows.emplace_back();
    for (std::size_t j = 0; j < tableau.stages(); ++j) row.push_back(exact(form->steps[0](i, j)));
    row.push_back(exact(form->start[i]));
  }
  return rows;
}

Coefficient short_coefficient(const Rational& x) {
  return x.str().size() <= longest_fraction ? Coefficient(x.str())
                                            : Coefficient(decimal_text(x, literal_digits));
}

}  // namespace

std::vector<NamedArray> shu_osher_arrays(const Scheme& scheme) {
  if (scheme.is_pair() || !scheme.claims.ssp || is_zero(*scheme.claims.ssp)) return {};
  const Coefficient& radius = *scheme.claims.ssp;
  const Tableau<Coefficient> tableau = parts_of(scheme).front().part.tableau;
  const std::size_t s = tableau.stages();
  std::vector<Coefficient> entries = entries_of({tableau});
  entries.push_back(radius);
  const WorkingPrecision precision(2 * literal_digits, static_cast<double>(s));
  std::vector<std::vector<Rational>> rows =
      can_eliminate_exactly(entries, 2 * s)
          ? convex_weights<Rational>(map_entries(tableau, to_rational), to_rational(radius),
                                     [](const Rational& x) { return x; })
          : convex_weights(map_entries(tableau, to_real), to_real(radius), rational_of);
  Rational rounding = precision.noise();
  for (const auto& row : rows) rounding = std::max<Rational>(rounding, -std::ranges::min(row));
  if (rows.empty() || nearest_double(rounding) > most_rounding) return {};

  NamedArray alpha{std::string(reading::shu_osher_keys[0]), {}, true};
  NamedArray beta{std::string(reading::shu_osher_keys[1]), {}, true};
  for (std::vector<Rational>& row : rows) {
    // Entries that rounding explains go to the largest, so that the row still sums to 1.
    Rational& largest = *std::ranges::max_element(row);
    for (Rational& x : row) {
      if (x <= 10 * rounding) largest += std::exchange(x, Rational());
    }
    const Rational start = row.back();
    row.pop_back();
    beta.rows.push_back(
        map_entries(row, [&](const Rational& x) { return short_coefficient(x / to_rational(radius)); }));
    // The first stage of an explicit method is the old state.
    if (is_lower_triangular(tableau.a, true) && !alpha.rows.empty()) row[0] += start;
    alpha.rows.push_back(map_entries(row, short_coefficient));
  }
  return {alpha, beta};
}

}  // namespace tabopt::writing
