#include <algorithm>

#include <tabopt/tableau/exact.hpp>
#include <tabopt/tableau/order_conditions.hpp>

#include "extend/weights.hpp"

namespace tabopt::optimizer {
namespace {

using Precise =
    boost::multiprecision::number<boost::multiprecision::gmp_float<80>, boost::multiprecision::et_off>;
using PreciseRow = std::vector<Precise>;

// The tableaux hold to 34 digits, so what is 0 for the scheme as meant is below the first of these, and what
// is not is above the second. An entry between the two decides nothing.
constexpr double surely_zero = 1e-26;
constexpr double surely_nonzero = 1e-13;

/// A row for each tree: Phi_i(t) for each stage, and then for each order up to `order` the right-hand side of
/// that power of t in a dense output. Both parts of a pair have these same rows.
std::vector<PreciseRow> weight_conditions(const Scheme& scheme, int order) {
  const auto matrix_of = [&](Colour part) {
    return map_entries(part_of(scheme, part).tableau.a,
                       [](const Coefficient& x) { return Precise(to_rational(x)); });
  };
  const Matrix<Precise> first = matrix_of(parts_of(scheme).front());
  const Matrix<Precise> second = matrix_of(parts_of(scheme).back());
  const Forest forest(scheme.is_pair() ? Colouring::full : Colouring::single, order);
  ElementaryWeights<Precise> weights(forest, first, second);
  const std::size_t stages = scheme.stages();
  std::vector<PreciseRow> rows(forest.end_of(order), PreciseRow(stages + order));
  for (std::size_t j = 0; j < stages; ++j) {
    PreciseRow unit(stages);
    unit[j] = 1;
    for (std::size_t tree = 0; tree < rows.size(); ++tree)
      rows[tree][j] = weights.elementary_weight(unit, tree);
  }
  for (std::size_t tree = 0; tree < rows.size(); ++tree)
    rows[tree][stages + forest[tree].order - 1] = Precise(1) / forest[tree].density;
  return rows;
}

struct LargestEntry {
  double size = 0;
  std::size_t row = 0;
  std::size_t column = 0;
};

/// Within the first `columns`.
LargestEntry largest_entry(const std::vector<PreciseRow>& rows, std::size_t columns) {
  LargestEntry largest;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      if (const double size = std::abs(rows[i][j].convert_to<double>()); size > largest.size)
        largest = {size, i, j};
    }
  }
  return largest;
}

/// Gaussian elimination with complete pivoting in the first `columns`. It removes each pivot's row, and
/// returns their number, which the rank is at least.
std::size_t eliminate_columns(std::vector<PreciseRow>& rows, std::size_t columns) {
  for (std::size_t rank = 0;; ++rank) {
    const LargestEntry pivot = largest_entry(rows, columns);
    if (pivot.size < surely_nonzero) return rank;
    std::swap(rows[pivot.row], rows.back());
    const PreciseRow used = std::move(rows.back());
    rows.pop_back();
    for (PreciseRow& row : rows) {
      const Precise factor = row[pivot.column] / used[pivot.column];
      for (std::size_t j = 0; j < row.size(); ++j) row[j] -= factor * used[j];
    }
  }
}

}  // namespace

bool conditions_fix_weights(const Scheme& scheme, int order) {
  std::vector<PreciseRow> rows = weight_conditions(scheme, order);
  return eliminate_columns(rows, scheme.stages()) == scheme.stages();
}

bool dense_conditions_clash(const Scheme& scheme, int order) {
  std::vector<PreciseRow> rows = weight_conditions(scheme, order);
  eliminate_columns(rows, scheme.stages());
  return largest_entry(rows, scheme.stages()).size < surely_zero &&
         largest_entry(rows, scheme.stages() + order).size > surely_nonzero;
}

}  // namespace tabopt::optimizer
