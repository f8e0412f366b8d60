#include "read/conventions.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include <fmt/format.h>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/low_storage.hpp>

#include "characters.hpp"
#include "symbolic.hpp"

namespace tabopt::reading {
namespace {

/// A quadrature condition counts as met within this. It lets six printed digits pass, and no true error.
constexpr double quadrature_slack = 2e-5;
constexpr int highest_quadrature_order = 8;

std::vector<double> doubles(std::span<const Coefficient> values) {
  std::vector<double> all;
  for (const Coefficient& x : values) all.push_back(x.to_double());
  return all;
}

int quadrature_order(const std::vector<double>& c, std::vector<double> terms) {
  terms.resize(c.size());
  for (int k = 0; k < highest_quadrature_order; ++k) {
    double sum = 0;
    for (std::size_t i = 0; i < c.size(); ++i) sum += std::exchange(terms[i], terms[i] * c[i]);
    if (!(std::abs(sum * (k + 1) - 1) <= quadrature_slack)) return k;
  }
  return highest_quadrature_order;
}

Numbers padded(Numbers values, std::size_t size) {
  values.resize(size);
  return values;
}

Numbers column(const Array& a, std::size_t j) {
  Numbers values;
  for (std::size_t i = 0; i < a.rows; ++i) values.push_back(a(i, j));
  return values;
}

Array without_first_column(const Array& a) {
  std::vector<Numbers> rows;
  for (std::size_t i = 0; i < a.rows; ++i) rows.emplace_back(&a(i, 0) + 1, &a(i, 0) + a.columns);
  return Array::of_rows(rows);
}

/// One list that holds a square, or a triangle with or without its diagonal, row by row.
std::optional<Array> unpacked(const Array& list, std::size_t s, Notes& assumed) {
  const std::size_t size = list.entries.size();
  if (size != s * s && 2 * size != s * (s - 1) && 2 * size != s * (s + 1)) return std::nullopt;
  std::vector<Numbers> rows;
  const Coefficient* next = list.entries.data();
  for (std::size_t i = 0; i < s; ++i) {
    const std::size_t length = size == s * s ? s : 2 * size < s * s ? i : i + 1;
    rows.emplace_back(next, next + length);
    next += length;
  }
  if (size != s * s) assumed.emplace_back("the list is taken as the lower triangle of A, row by row");
  return Array::of_rows(rows).resized(s, s);
}

std::vector<Part*> parts_of(Scheme& scheme) {
  std::vector<Part*> parts;
  if (scheme.explicit_part) parts.push_back(&*scheme.explicit_part);
  if (scheme.implicit_part) parts.push_back(&*scheme.implicit_part);
  return parts;
}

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
    if (has_only(x.text(), "-/0123456789"))
      length += std::count_if(x.text().begin(), x.text().end(), is_digit);
  }
  return std::tuple(quadrature_order(array_of(part.tableau.a), weights), -length,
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
           std::abs(p.to_double() - q.to_double()) < quadrature_slack;
  });
}

Numbers rounded_row_sums(const Array& a) {
  Numbers sums;
  for (std::size_t i = 0; i < a.rows; ++i)
    sums.emplace_back(fmt::format("{:.20f}", std::clamp(sum_of(a.row(i)), -1e20, 1e20)));
  return sums;
}

int quadrature_order(const Array& a, std::span<const Coefficient> b) {
  return quadrature_order(doubles(rounded_row_sums(a)), doubles(b));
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

std::optional<Array> without_repeated_weights(const Array& a, const Numbers& b) {
  const std::size_t s = b.size();
  if (a.rows != s || a.columns != s || !a.is_zero_from(1) || a.row(s - 1) != b) return std::nullopt;
  Array shifted = a.resized(s, s, 1);
  if (quadrature_order(a, b) >= 2 || quadrature_order(shifted, b) < 2) return std::nullopt;
  return shifted;
}

std::optional<Array> fitted_matrix(const Array& a, Numbers& b, Numbers& c, Notes& assumed) {
  const std::size_t s = b.size();
  if (a.rows == s && a.columns == s) return a;
  const bool open_ended = a.sparse || a.ragged;
  if (a.rows == s && a.columns < s && (open_ended || (a.columns + 1 == s && a.is_zero_from(0))))
    return a.resized(s, s);
  if (a.rows == s && a.columns == s + 1) {
    const Array rest = without_first_column(a);
    const Numbers first = column(a, 0);
    const Numbers sums = rounded_row_sums(rest);
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < s; ++i) wrong += roughly_equal({&first[i], 1}, {&sums[i], 1}) ? 0 : 1;
    if (c.empty() ? wrong <= (s > 2 ? 1 : 0) : c == first) {
      c = first;
      assumed.emplace_back("there is one more column than rows, and the first is taken as c");
      return rest;
    }
    if (a.ragged || !Array::row_of(column(a, s)).all_zero()) return std::nullopt;
    return a.resized(s, s);
  }
  if (a.is_vector() && !a.sparse && a.entries.size() > 1) return unpacked(a, s, assumed);
  const bool first_row_is_zero = Array::row_of(a.row(0)).all_zero();
  if (a.rows + 1 == s && a.columns <= s && a.is_zero_from(2) && !first_row_is_zero &&
      (a.ragged || std::abs(sum_of(b) - 1) < 0.1)) {
    assumed.emplace_back("there is one more weight than rows, so a first row of zeros is added");
    return a.resized(s, s, 1);
  }
  if (a.rows > s && s > 1 && a.columns <= a.rows && roughly_equal(a.row(s), padded(b, a.columns)) &&
      a.columns >= s) {
    assumed.push_back(fmt::format("the stages after the first {} get the weight 0", s));
    b.resize(a.rows);
    return a.resized(a.rows, a.rows);
  }
  // A longer list that starts with 0 may count from 1 beside a matrix that counts from 0.
  if (a.sparse && a.rows < s && a.columns <= s && !is_zero(b[0])) return a.resized(s, s);
  return std::nullopt;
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
  const std::vector<Part*> parts = parts_of(scheme);
  const auto has_extra = [](const Part* part) {
    return std::max(part->b_embedded.size(), part->b_dense.size()) == part->tableau.stages() + 1;
  };
  const auto is_whole = [](const Part* part) { return part->tableau.a.size() == part->tableau.stages(); };
  if (std::none_of(parts.begin(), parts.end(), has_extra) ||
      !std::all_of(parts.begin(), parts.end(), is_whole))
    return;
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
  for (Part* part : parts_of(scheme)) {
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
    const Numbers weights = padded(b, a.rows);
    std::size_t wrong = 0;
    for (std::size_t i = 0; i < a.rows; ++i) wrong += roughly_equal({&ends[i], 1}, {&weights[i], 1}) ? 0 : 1;
    if (wrong > (a.rows > 2 ? 1 : 0)) continue;
    // The weights sum to t, so only the column of t sums to 1. One of zeros before it is the constant term.
    for (const bool descending : {false, true}) {
      const auto power = [&](std::size_t k) { return column(a, descending ? a.columns - 1 - k : k); };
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

int low_storage_order(const Numbers& a, const Numbers& b) {
  if (a.size() != b.size() || a.size() < 2 || !is_zero(a[0])) return 0;
  const Tableau<double> tableau = butcher_form(LowStorage<double>{doubles(a), doubles(b)});
  return quadrature_order(row_sums(tableau.a), tableau.b);
}

Tableau<Coefficient> from_shu_osher(Array alpha, Array beta, Notes& doubts) {
  if (alpha.rows != beta.rows && !(alpha.sparse && beta.sparse))
    throw InputError(fmt::format("alpha has {} rows, but beta has {}", alpha.rows, beta.rows));
  // Without a first row of zeros, row i gives stage i + 1.
  const std::size_t down = Array::row_of(alpha.row(0)).all_zero() ? 0 : 1;
  const std::size_t s = std::max(alpha.rows, beta.rows) + down - 1;
  const auto fits = [&](const Array& x) {
    return x.columns <= s || (x.columns == s + 1 && Array::row_of(column(x, s)).all_zero());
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
