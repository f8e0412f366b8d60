#include <algorithm>
#include <cmath>

#include <tabopt/tableau/reduction.hpp>
#include <tabopt/tableau/weak_stage_order.hpp>

#include "analyses.hpp"

// b . A^j tau(k) is a sum of terms of order j + k + 1, so at a high order it is tiny without being 0. No
// fixed tolerance tells the two apart. A residual counts as 0 if moving each entry by the tolerance explains
// it.

namespace tabopt::analysis {
namespace {

using Extended = long double;

/// The 1-norms of x, A x, A^2 x and so on, one for each stage.
std::vector<Extended> krylov_norms(const Matrix<Extended>& a, std::vector<Extended> x) {
  std::vector<Extended> norms(x.size());
  for (Extended& norm : norms) {
    for (const Extended entry : x) norm += std::abs(entry);
    x = multiply(a, x);
  }
  return norms;
}

/// For each j, about the most that b . A^j tau(k) changes by, per unit that every entry moves.
std::vector<Extended> weak_stage_sensitivities(const Tableau<Extended>& tableau, int k) {
  const std::size_t s = tableau.stages();
  Matrix<Extended> transposed(s);
  for (std::size_t i = 0; i < s; ++i) {
    for (std::size_t j = 0; j < s; ++j) transposed(j, i) = tableau.a(i, j);
  }
  Extended widest = 1;
  for (const Extended c : row_sums(tableau.a)) widest = std::max(widest, std::abs(c));
  const std::vector<Extended> left = krylov_norms(transposed, tableau.b);
  const std::vector<Extended> right = krylov_norms(tableau.a, stage_residuals(tableau.a, k));
  std::vector<Extended> sensitivities(s);
  for (std::size_t j = 0; j < s; ++j) {
    // Through b, through tau, and through each factor A.
    sensitivities[j] = right[j] + left[j] * k * std::pow(widest, k - 1);
    for (std::size_t m = 0; m < j; ++m) sensitivities[j] += left[m] * right[j - 1 - m];
  }
  return sensitivities;
}

}  // namespace

int weak_stage_order_of(const Tableau<Coefficient>& written, const VerifyOptions& options) {
  const Tableau<Coefficient> used = without_unused_stages({written}).front();
  const auto s = static_cast<int>(used.stages());
  const WorkingPrecision precision(options.digits, std::min(s * growth_per_stage({used}), 3000.0));
  const Real tolerance = real_of(shortest_decimal(options.tolerances.order));
  const Real noise = real_of(precision.noise());
  const Tableau<Real> real = map_entries(used, to_real);
  const Tableau<Extended> extended = map_entries(used, to_extended);
  // Where c = 0, as in forward Euler, every tau vanishes, and the count must end somewhere.
  int order = 1;
  for (; order < 2 * s - 1; ++order) {
    const std::vector<Real> residuals = weak_stage_residuals(real, order + 1);
    const std::vector<Extended> sensitivities = weak_stage_sensitivities(extended, order + 1);
    for (std::size_t j = 0; j < residuals.size(); ++j) {
      if (!std::isfinite(sensitivities[j]) || abs(residuals[j]) > tolerance * Real(sensitivities[j]) + noise)
        return order;
    }
  }
  return order;
}

}  // namespace tabopt::analysis

int tabopt::weak_stage_order(const Tableau<Coefficient>& tableau, const VerifyOptions& options) {
  return analysis::weak_stage_order_of(tableau, analysis::resolved(options));
}
