#include "read/conventions.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/low_storage.hpp>

#include "characters.hpp"
#include "read/evidence.hpp"
#include "symbolic.hpp"

namespace tabopt::reading {
namespace {

/// Sums that are nearly 0 count as equal within this. It lets six printed digits pass.
constexpr double printing_slack = 2e-5;

Numbers shifted_weights(const Part& part, std::string_view formula, WorkBudget& budget) {
  Numbers weights;
  for (std::size_t i = 0; i < part.b_embedded.size(); ++i)
    weights.push_back(combine(formula, part.tableau.b[i], part.b_embedded[i], budget));
  return weights;
}

/// Either sign gives the same error estimate. The published weights are those of the higher order, or else
/// the shorter fractions, or else those that weigh a stage which b omits positively.
auto likelihood(const Part& part, const Numbers& weights) {
  long length = 0;
  for (const Coefficient& x : weights) {
    if (has_only(x.text(), "-/0123456789")) length += std::ranges::count_if(x.text(), is_digit);
  }
  return std::tuple(rough_order(part.tableau.a, weights), -length,
                    is_zero(part.tableau.b.back()) && weights.back().to_double() > 0);
}

Tableau<Coefficient> numbers_of(const Tableau<Symbolic>& tableau) {
  return map_entries(tableau, [](const Symbolic& x) { return x.number(); });
}

}  // namespace

double sum_of(std::span<const Coefficient> values) {
  double sum = 0;
  for (const Coefficient& x : values) sum += x.to_double();
  return sum;
}

bool roughly_equal(double x, double y) {
  return std::abs(x - y) <= 2e-3 * std::max(std::abs(x), std::abs(y)) + 1e-9;
}

bool roughly_equal(std::span<const Coefficient> x, std::span<const Coefficient> y) {
  return std::equal(x.begin(), x.end(), y.begin(), y.end(), [](const Coefficient& p, const Coefficient& q) {
    return roughly_equal(p.to_double(), q.to_double()) ||
           std::abs(p.to_double() - q.to_double()) < printing_slack;
  });
}

Numbers rounded_row_sums(const Array& a) {
  Numbers sums;
  for (std::size_t i = 0; i < a.rows; ++i)
    sums.emplace_back(fmt::format("{:.20f}", std::clamp(sum_of(a.row(i)), -1e20, 1e20)));
  return sums;
}

Array array_of(const Matrix<Coefficient>& a) {
  std::vector<Numbers> rows;
  for (std::size_t i = 0; i < a.size(); ++i) rows.emplace_back(a.row(i).begin(), a.row(i).end());
  return Array::of_rows(rows);
}

Matrix<Coefficient> matrix_of(const Array& square) {
  Matrix<Coefficient> a(square.rows);
  for (std::size_t k = 0; k < square.entries.size(); ++k)
    a(k / square.rows, k % square.rows) = square.entries[k];
  return a;
}

void prepend_idle_stage(Part& part) {
  const std::size_t s = part.tableau.stages();
  part.tableau.a = matrix_of(array_of(part.tableau.a).resized(s + 1, s + 1, 1, 1));
  for (Numbers* vector : {&part.tableau.b, &part.c, &part.b_embedded}) {
    if (!vector->empty()) vector->insert(vector->begin(), Coefficient());
  }
  if (!part.b_dense.empty()) part.b_dense.insert(part.b_dense.begin(), Numbers(part.b_dense[0].size()));
}

void add_final_stage(Scheme& scheme, Notes& assumed) {
  const std::vector<Part*> parts = present_parts(scheme);
  const auto has_extra = [](const Part* part) {
    return std::max(part->b_embedded.size(), part->b_dense.size()) == part->tableau.stages() + 1;
  };
  const auto is_whole = [](const Part* part) { return part->tableau.a.size() == part->tableau.stages(); };
  if (std::ranges::none_of(parts, has_extra) || !std::ranges::all_of(parts, is_whole)) return;
  for (Part* part : parts) {
    const std::size_t s = part->tableau.stages();
    part->tableau.a = with_update_row(part->tableau);
    part->tableau.b.emplace_back();
    if (part->c.size() == s) part->c.emplace_back("1");
    if (part->b_embedded.size() == s) part->b_embedded.emplace_back();
    if (part->b_dense.size() == s) part->b_dense.emplace_back(part->b_dense[0].size());
  }
  assumed.emplace_back(
      "the extra weight is taken to multiply f at the new solution (FSAL), which is added as a last stage");
}

bool are_error_weights(std::span<const Coefficient> weights) {
  double size = 0;
  for (const Coefficient& x : weights) size += std::abs(x.to_double());
  // Wide enough for a mistyped digit, which the order conditions then find.
  return size > 0 && std::abs(sum_of(weights)) <= std::min(0.1, 0.25 * size);
}

void resolve_error_weights(Scheme& scheme, Notes& assumed) {
  WorkBudget budget;
  std::string_view formula;
  for (Part* part : present_parts(scheme)) {
    if (part->b_embedded.size() != part->tableau.stages() || !are_error_weights(part->b_embedded) ||
        std::abs(sum_of(part->tableau.b) - 1) > 0.5)
      continue;
    if (formula.empty()) {
      const bool added = likelihood(*part, shifted_weights(*part, "x+y", budget)) >
                         likelihood(*part, shifted_weights(*part, "x-y", budget));
      formula = added ? "x+y" : "x-y";
      assumed.push_back(fmt::format("the second weights sum to 0, so they are taken as the error weights {}",
                                    added ? "bhat - b" : "b - bhat"));
    }
    part->b_embedded = shifted_weights(*part, formula, budget);
  }
}

std::optional<std::vector<Numbers>> dense_rows(const Array& p, const Numbers& b) {
  for (const Array& a : {p, p.transposed()}) {
    if (a.rows != b.size() && a.rows != b.size() + 1) continue;
    // One mistyped row must not hide what the others are.
    const Numbers ends = rounded_row_sums(a);
    Numbers weights = b;
    weights.resize(a.rows);
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < a.rows; ++i) wrong += roughly_equal({&ends[i], 1}, {&weights[i], 1}) ? 0 : 1;
    if (wrong > (a.rows > 2 ? 1 : 0)) continue;
    // The weights sum to t, so only the column of t sums to 1. One of zeros before it is the constant term.
    for (const bool descending : {false, true}) {
      const auto power = [&](std::size_t k) { return a.column(descending ? a.columns - 1 - k : k); };
      const std::size_t first = Array::row_of(power(0)).all_zero() ? 1 : 0;
      if (first == a.columns || !roughly_equal(sum_of(power(first)), 1)) continue;
      std::vector<Numbers> rows(a.rows);
      for (std::size_t k = first; k < a.columns; ++k) {
        const Numbers terms = power(k);
        for (std::size_t i = 0; i < a.rows; ++i) rows[i].push_back(terms[i]);
      }
      return rows;
    }
  }
  return std::nullopt;
}

Tableau<Coefficient> from_low_storage(const Numbers& a, const Numbers& b) {
  WorkBudget budget;
  const auto symbolic = [&](const Coefficient& x) { return Symbolic(x, &budget); };
  return numbers_of(butcher_form(LowStorage<Symbolic>{map_entries(a, symbolic), map_entries(b, symbolic)}));
}

int low_storage_order(const Numbers& a, const Numbers& b, double sign_of_a) {
  if (a.size() != b.size() || a.size() < 2 || !is_zero(a[0])) return 0;
  const auto with_sign = [&](const Coefficient& x) { return sign_of_a * x.to_double(); };
  return rough_order(butcher_form(LowStorage<double>{map_entries(a, with_sign), map_entries(b, to_double)}));
}

Tableau<Coefficient> from_shu_osher(Array alpha, Array beta, Notes& doubts) {
  if (alpha.rows != beta.rows && !(alpha.sparse && beta.sparse))
    throw InputError(fmt::format("alpha has {} rows, but beta has {}", alpha.rows, beta.rows));
  // Without a first row of zeros, row i gives stage i + 1.
  const std::size_t down = Array::row_of(alpha.row(0)).all_zero() ? 0 : 1;
  const std::size_t s = std::max(alpha.rows, beta.rows) + down - 1;
  const auto fits = [&](const Array& x) {
    return x.columns <= s || (x.columns == s + 1 && Array::row_of(x.column(s)).all_zero());
  };
  if (s == 0 || s > limits::stages || !fits(alpha) || !fits(beta))
    throw InputError("alpha and beta are not Shu-Osher arrays of s columns and s or s + 1 rows");
  alpha = alpha.resized(s + 1, s, down);
  beta = beta.resized(s + 1, s, down);
  if (!alpha.is_zero_from(0))
    throw InputError("a stage of these Shu-Osher arrays depends on itself through alpha");

  WorkBudget budget;
  Tableau<Symbolic> tableau = zero_tableau<Symbolic>(s);
  for (std::size_t i = 0; i <= s; ++i) {
    for (std::size_t j = 0; j < s; ++j) {
      Symbolic entry(beta(i, j), &budget);
      for (std::size_t k = 0; k < i; ++k) entry += Symbolic(alpha(i, k), &budget) * tableau.a(k, j);
      (i < s ? tableau.a(i, j) : tableau.b[j]) = entry;
    }
    const double sum = sum_of(alpha.row(i));
    if (i > 0 && std::abs(sum - 1) > 1e-12)
      doubts.push_back(
          fmt::format("row {} of alpha sums to {}, not 1; the rest is taken to multiply the old solution",
                      i + 1 - down, sum));
  }
  return numbers_of(tableau);
}

}  // namespace tabopt::reading
