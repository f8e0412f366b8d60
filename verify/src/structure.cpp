#include <algorithm>

#include <fmt/format.h>

#include <tabopt/tableau/algebraic_stability.hpp>
#include <tabopt/tableau/reduction.hpp>
#include <tabopt/tableau/weak_stage_order.hpp>

#include "analyses.hpp"

namespace tabopt::analysis {
namespace {

/// Compares numbers to the tolerance on order conditions.
class Closeness {
 public:
  Closeness(const Method<Coefficient>& method, const VerifyOptions& options)
      : precision_(options.digits, growth_per_stage(method)),
        threshold_(real_of(shortest_decimal(options.tolerances.order) + precision_.noise())) {}

  bool operator()(const Real& x, const Real& y) const { return abs(x - y) <= threshold_; }
  [[nodiscard]] bool all(std::span<const Real> x, std::span<const Real> y) const {
    return std::equal(x.begin(), x.end(), y.begin(), std::cref(*this));
  }
  [[nodiscard]] const Real& threshold() const { return threshold_; }
  [[nodiscard]] Real noise() const { return real_of(precision_.noise()); }

 private:
  WorkingPrecision precision_;
  Real threshold_;
};

Shape shape_of(const Matrix<Real>& a, const Closeness& close) {
  if (is_lower_triangular(a, true)) return Shape::explicit_method;
  if (!is_lower_triangular(a)) return Shape::fully_implicit;
  const bool explicit_start = is_zero(a(0, 0));
  bool singly = true;
  for (std::size_t k = explicit_start ? 2 : 1; k < a.size(); ++k)
    singly = singly && close(a(k, k), a(k - 1, k - 1));
  if (explicit_start) return singly ? Shape::esdirk : Shape::edirk;
  return singly ? Shape::sdirk : Shape::dirk;
}

int stage_order(const Tableau<Coefficient>& written, const Closeness& close) {
  const Tableau<Real> tableau = map_entries(without_unused_stages({written}).front(), to_real);
  const std::vector<Real> c = row_sums(tableau.a);
  std::vector<Real> power(c.size(), Real(1));
  int order = 0;
  for (int k = 1; k <= static_cast<int>(written.stages()); order = k++) {
    if (!close(dot(tableau.b, power), Real(1) / k)) break;
    if (!close.all(stage_residuals(tableau.a, k), std::vector<Real>(c.size()))) break;
    for (std::size_t i = 0; i < c.size(); ++i) power[i] *= c[i];
  }
  return order;
}

bool is_fsal(const Tableau<Real>& tableau, const Closeness& close) {
  const std::span<const Real> first = tableau.a.row(0);
  return std::all_of(first.begin(), first.end(), [](const Real& x) { return x == 0; }) &&
         close.all(tableau.b, tableau.a.row(tableau.stages() - 1));
}

bool vanishes(const Matrix<Real>& m, const Closeness& close) {
  const std::vector<Real> zeros(m.size());
  for (std::size_t i = 0; i < m.size(); ++i) {
    if (!close.all(m.row(i), zeros)) return false;
  }
  return true;
}

/// Whether no eigenvalue is below -slack: then elimination on m + slack I meets positive pivots only.
bool is_semidefinite(Matrix<Real> m, const Real& slack) {
  for (std::size_t p = 0; p < m.size(); ++p) {
    const Real pivot = m(p, p) + slack;
    if (pivot <= 0) return false;
    for (std::size_t i = p + 1; i < m.size(); ++i) {
      for (std::size_t j = p + 1; j <= i; ++j) m(i, j) -= m(i, p) * m(j, p) / pivot;
    }
  }
  return true;
}

/// The method whose step undoes this one's step backwards: a_ij becomes b_j - a_ij.
Tableau<Coefficient> adjoint_of(Tableau<Coefficient> tableau) {
  for (std::size_t i = 0; i < tableau.stages(); ++i) {
    for (std::size_t j = 0; j < tableau.stages(); ++j)
      tableau.a(i, j) = Coefficient("", {to_rational(tableau.b[j]) - to_rational(tableau.a(i, j)), false});
  }
  return tableau;
}

Reducibility reducibility_of(const Method<Coefficient>& method, const VerifyOptions& options) {
  const std::vector<std::size_t> used = used_stages(method);
  const std::vector<std::size_t> first = first_equal_stages(method, options.tolerances.order);
  Reducibility found;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (!std::binary_search(used.begin(), used.end(), i)) found.unused.push_back(i + 1);
    if (first[i] != i) found.equal.emplace_back(first[i] + 1, i + 1);
  }
  return found;
}

PairType type_of(const Tableau<Coefficient>& implicit_part) {
  const Matrix<Coefficient>& a = implicit_part.a;
  if (!is_lower_triangular(a)) return PairType::other;
  bool first_column_is_zero = is_zero(implicit_part.b[0]);
  for (std::size_t k = 1; k < a.size(); ++k) {
    if (is_zero(a(k, k))) return PairType::other;
    first_column_is_zero = first_column_is_zero && is_zero(a(k, 0));
  }
  if (!is_zero(a(0, 0))) return PairType::a;
  return first_column_is_zero ? PairType::ars : PairType::ck;
}

/// Decides what floating point cannot: whether row i sums to c_i exactly. Empty when that is out of reach.
std::optional<Rational> exact_mismatch(const Part& part, std::size_t i) {
  std::vector<Coefficient> terms(part.tableau.a.row(i).begin(), part.tableau.a.row(i).end());
  terms.push_back(part.c[i]);
  if (!common_denominator(terms, 500)) return std::nullopt;
  Rational sum;
  for (const Coefficient& x : part.tableau.a.row(i)) sum += x.value().number;
  return abs(sum - part.c[i].value().number);
}

}  // namespace

Structure structure_of(const Tableau<Coefficient>& tableau, const VerifyOptions& options) {
  const Closeness close({tableau}, options);
  const Tableau<Real> real = map_entries(tableau, to_real);
  Structure found{shape_of(real.a, close), close.all(real.b, real.a.row(real.stages() - 1)),
                  stage_order(tableau, close), is_fsal(real, close)};
  found.reducibility = reducibility_of({tableau}, options);
  found.weak_stage_order = weak_stage_order_of(tableau, options);
  if (found.shape == Shape::explicit_method) return found;
  const Tableau<Coefficient> core = irreducible_form({tableau}).front();
  if (core.stages() == 0) return found;
  const Tableau<Real> real_core = map_entries(core, to_real);
  const Matrix<Real> m = stability_matrix(real_core);
  found.symplectic = vanishes(m, close);
  found.algebraically_stable =
      *std::min_element(real_core.b.begin(), real_core.b.end()) >= -close.threshold() &&
      is_semidefinite(m, close.threshold() * m.size());
  found.symmetric = are_equivalent({core}, {adjoint_of(core)}, options.tolerances.order);
  return found;
}

PairStructure structure_of(const Pair<Coefficient>& pair, const VerifyOptions& options) {
  const Closeness close({pair.explicit_part, pair.implicit_part}, options);
  const Pair<Real> real = map_entries(pair, to_real);
  return {type_of(pair.implicit_part),
          close.all(row_sums(real.explicit_part.a), row_sums(real.implicit_part.a)),
          close.all(real.explicit_part.b, real.implicit_part.b),
          is_fsal(real.explicit_part, close) && is_fsal(real.implicit_part, close),
          reducibility_of({pair.explicit_part, pair.implicit_part}, options)};
}

ClaimResult explicitness_claim(const Tableau<Coefficient>& tableau) {
  ClaimResult result{"explicit tableau", Verdict::exact};
  for (std::size_t i = 0; i < tableau.stages(); ++i) {
    for (std::size_t j = i; j < tableau.stages(); ++j) {
      const double size = std::abs(reported(tableau.a(i, j).value().number));
      if (size <= result.miss) continue;
      result = {result.claim, Verdict::fails, size,
                fmt::format("{} = {:.16g}, but an explicit method has zeros on and above the diagonal",
                            matrix_entry_name(i, j), tableau.a(i, j).to_double())};
    }
  }
  return result;
}

ClaimResult abscissae_claim(const Part& part, const std::string& name, const VerifyOptions& options) {
  const Closeness close({part.tableau}, options);
  const std::vector<Real> sums = row_sums(map_entries(part.tableau.a, to_real));
  const Rational tolerance = shortest_decimal(options.tolerances.order);
  ClaimResult result{name + " c = row sums"};
  bool exact = true;
  Rational worst;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    std::optional<Rational> mismatch = exact_mismatch(part, i);
    exact = exact && mismatch == Rational(0);
    const Real rounded = abs(sums[i] - to_real(part.c[i]));
    if (!mismatch) mismatch = rounded <= close.noise() ? Rational(0) : rational_of(rounded);
    if (*mismatch <= worst) continue;
    worst = *mismatch;
    if (worst <= tolerance) continue;
    result.detail = fmt::format("row {0} sums to {1:.16g}, but c{0} = {2:.16g}", i + 1, reported(sums[i]),
                                part.c[i].to_double());
  }
  result.miss = reported(worst);
  result.verdict = verdict_of(exact, worst <= tolerance, result.miss);
  return result;
}

}  // namespace tabopt::analysis

int tabopt::stage_order(const Tableau<Coefficient>& tableau, const VerifyOptions& options) {
  return analysis::stage_order(tableau, analysis::Closeness({tableau}, analysis::resolved(options)));
}
