// The steps of Draft::finish that apply the conventions, from arrays as stored to square tableaux.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"
#include "symbolic.hpp"

namespace tabopt::reading {
namespace {

bool is_explicit(const Array& a) {
  return a.is_zero_from(0);
}

/// The matrix whose last row would be the weights; empty if there is none.
Array square_without_weights(const Array& a) {
  if (a.is_vector() && a.entries.size() > 1 && !a.sparse) {
    const auto s = static_cast<std::size_t>(std::lround(std::sqrt(a.entries.size())));
    return s * s == a.entries.size() ? Array{s, s, a.entries} : Array{};
  }
  const bool fits = a.columns <= a.rows && (a.columns + 1 >= a.rows || a.sparse || a.ragged);
  return fits ? a.resized(a.rows, a.rows) : Array{};
}

/// Whether a sparse array was declared larger than its method, so that this stage is all zeros.
bool is_spare(const Array& a, const Part& part, std::size_t stage) {
  const auto unset = [&](const Numbers& vector) { return stage >= vector.size() || is_zero(vector[stage]); };
  return Array::row_of(a.row(stage)).all_zero() && unset(part.tableau.b) && unset(part.b_embedded) &&
         unset(part.c) && a.is_zero_from(1);
}

/// Whether `a` may be an explicit matrix that lost its first row and took the weights as its last.
bool may_start_at_second_stage(const Array& a, const Numbers& b) {
  return a.rows > 1 && a.is_zero_from(1) && !is_explicit(a) && a.row(a.rows - 1) == b;
}

/// One list that holds a square, or a triangle with or without its diagonal, row by row.
Array unpacked(const Numbers& list, std::size_t s) {
  Array a = Array{}.resized(s, s);
  auto next = list.begin();
  for (std::size_t i = 0; i < s; ++i) {
    const std::size_t length = list.size() == s * s ? s : 2 * list.size() < s * s ? i : i + 1;
    for (std::size_t j = 0; j < length; ++j) a(i, j) = *next++;
  }
  return a;
}

}  // namespace

void Draft::fail_length(const Table& table, Slot slot) {
  const auto found = table.pieces.find(slot);
  if (found == table.pieces.end())
    throw InputError(line_place(table.line), "the sizes of this tableau do not agree");
  const Piece& piece = *found->second;
  const Array& a = table.matrix;
  throw InputError(line_place(piece.line),
                   fmt::format("{} has {} {}, but the matrix of line {} has {} rows{}", excerpt(piece.name),
                               slot == Slot::dense ? piece.values.rows : piece.values.entries.size(),
                               slot == Slot::dense ? "rows" : "entries", table.line, a.rows,
                               a.rows == a.columns ? "" : fmt::format(" and {} columns", a.columns)));
}

void Draft::supply_diagonal(Table& table) {
  Array& a = table.matrix;
  if (a.rows < 2 || !is_explicit(a) || table.pieces.contains(Slot::diagonal) ||
      (a.columns + 1 < a.rows && !a.sparse) ||
      (tables_.size() > 1 && table.label.role != Role::implicit_part))
    return;
  // Each number may start in the first stage or in the second.
  const std::size_t choice = choices_->pick(2 * diagonals_.size() + 1);
  if (choice == 0) return;
  const auto& [origin, value] = diagonals_[(choice - 1) / 2];
  const std::size_t first = (choice - 1) % 2;
  a = a.resized(a.rows, a.rows);
  for (std::size_t i = first; i < a.rows; ++i) a(i, i) = value;
  if (first == 1 && is_zero(a(1, 0))) a(1, 0) = value;  // The trapezoidal stage of an ESDIRK.
  table.label = {Role::implicit_part, true};
  guess(origin.line,
        fmt::format("{} is taken as the diagonal from stage {} on", excerpt(origin.name), first + 1),
        origin.meaning.slot != Slot::diagonal);
}

void Draft::supply_weights() {
  for (Table& table : tables_) {
    Numbers& b = table.part.tableau.b;
    if (!b.empty()) continue;
    const Table& other = &table == tables_.data() ? tables_.back() : tables_.front();
    const Array a = square_without_weights(table.matrix);
    const auto refuse = [&](const std::string& why) {
      throw InputError(line_place(table.line), "this matrix has no weights b" + why);
    };
    if (a.rows == 0 || weights_required_) refuse(weights_required_.value_or(""));
    const Numbers last = a.row(a.rows - 1);
    const auto order = [square = matrix_of(a)](const Numbers& x) { return rough_order(square, x); };
    const bool usable = roughly_equal(sum_of(last), 1);
    Numbers shared = other.part.tableau.b;
    const bool given = other.pieces.contains(Slot::weights);
    if (!given && &other != &table && !is_explicit(other.matrix) && other.matrix.rows == a.rows)
      shared = other.matrix.resized(a.rows, a.rows).row(a.rows - 1);
    const bool can_share = shared.size() == a.rows && (given || is_explicit(a));
    // The last row of most explicit methods sums to 1, so it must show more to pass for their weights.
    const bool lone_explicit = &other == &table && is_explicit(a) && table.part.b_embedded.empty();
    if (can_share && (!usable || order(shared) > order(last))) {
      b = shared;
      guess(table.line, "this matrix, which has no weights, is taken to share those of the other part");
    } else if (!usable || (lone_explicit && order(last) < 3)) {
      refuse(", and its last row is not fit to be them");
    } else if (can_share && given && shared != last && order(shared) == order(last)) {
      refuse(", and it is ambiguous whether they are its last row or those of the other part");
    } else {
      b = last;
      if (table.part.b_embedded == last) table.part.b_embedded.clear();
      guess(table.line, "the last row of the matrix is taken as the weights b, which are not given");
    }
  }
}

bool Draft::read_low_storage(Table& table) {
  Numbers a = table.matrix.entries;
  const Numbers& b = table.part.tableau.b;
  if (!table.matrix.is_vector() || b.size() < 2 || b.size() > limits::stages) return false;
  const bool shortened = a.size() + 1 == b.size();
  if (shortened) a.insert(a.begin(), Coefficient());
  if (a.size() != b.size() || !is_zero(a[0])) return false;
  // Weights that sum to 1 are more likely Butcher's. Lists that are named 2N leave nothing to choose.
  const bool named = has(table.meaning.marks, "L");
  if (!named && choices_->pick(2) == (roughly_equal(sum_of(b), 1) ? 0U : 1U)) return false;
  const bool subtracted = !named && choices_->pick(2) == 1;
  WorkBudget budget;
  if (subtracted) a = map_entries(a, [&](const Coefficient& x) { return combine("x-y", {}, x, budget); });
  table.part.tableau = at_line(table.line, [&] { return from_low_storage(a, b); });
  table.matrix = array_of(table.part.tableau.a);
  const std::string note =
      fmt::format("the two lists are taken as those of a 2N method: k = {}A_i k + h f(u), u = u + B_i k",
                  subtracted ? "-" : "");
  if (!named) guess(table.line, note);
  if (named && tables_.size() == 1) assume(table.line, note);
  return true;
}

/// The square matrix that the table's stands for beside its weights, which may gain zeros.
Array Draft::squared(Table& table) {
  const Array& a = table.matrix;
  Numbers& b = table.part.tableau.b;
  Numbers& c = table.part.c;
  const std::size_t s = b.size();
  const std::size_t size = a.entries.size();
  if (table.label.role == Role::implicit_part && a.rows + 1 == s && a.rows == a.columns && is_zero(b[0])) {
    assume(table.line, "there is one more weight than rows, so a first row and column of zeros are added");
    return a.resized(s, s, 1, 1);
  }
  if (a.rows == s && a.columns <= s &&
      (a.columns == s || a.sparse || a.ragged || (a.columns + 1 == s && is_explicit(a))))
    return a.resized(s, s);
  if (a.rows == s && a.columns == s + 1) {
    if (!a.ragged && Array::row_of(a.column(s)).all_zero() && choices_->pick(2) == 0) {
      guess(table.line, "the last column, of zeros, is taken as padding");
      return a.resized(s, s);
    }
    if (!c.empty() && c != a.column(0)) fail_length(table, Slot::weights);
    c = a.column(0);
    guess(table.line, "the first column is taken as c, since there is one more column than rows");
    Array rest = a.resized(s, s);
    for (std::size_t k = 0; k < s * s; ++k) rest(k / s, k % s) = a(k / s, k % s + 1);
    return rest;
  }
  if (a.is_vector() && !a.sparse && size > 1) {
    if (size != s * s && 2 * size != s * (s - 1) && 2 * size != s * (s + 1))
      fail_length(table, Slot::weights);
    if (size != s * s) guess(table.line, "the list is taken as the lower triangle of A, row by row", true);
    return unpacked(a.entries, s);
  }
  if (a.rows + 1 == s && a.columns <= s && a.is_zero_from(2) && !Array::row_of(a.row(0)).all_zero() &&
      (a.ragged || std::abs(sum_of(b) - 1) < 0.1)) {
    const char* note = "there is one more weight than rows, so a first row of zeros is added";
    a.is_zero_from(1) && s > 2 ? assume(table.line, note) : guess(table.line, note);
    return a.resized(s, s, 1);
  }
  if (a.rows > s && s > 1 && a.columns <= a.rows && a.columns >= s &&
      roughly_equal(a.row(s), Array::row_of(b).resized(1, a.columns).entries)) {
    assume(table.line, fmt::format("the stages after the first {} get the weight 0", s));
    b.resize(a.rows);
    return a.resized(a.rows, a.rows);
  }
  // A longer list that starts with 0 may count from 1 beside a matrix that counts from 0.
  if (!a.sparse || a.rows > s || a.columns > s || is_zero(b[0])) fail_length(table, Slot::weights);
  guess(table.line, "the rows that are not set are taken as 0", true);
  return a.resized(s, s);
}

void Draft::fit_matrix(Table& table) {
  Array& a = table.matrix;
  Part& part = table.part;
  Numbers& b = part.tableau.b;
  const auto weights = table.pieces.find(Slot::weights);
  const bool given = weights != table.pieces.end();
  if (given && weights->second->values.sparse && b.size() < a.rows && (a.is_matrix() || a.sparse))
    b.resize(a.rows);
  Array square = squared(table);
  const bool stands_alone = tables_.size() == 1 && table.label.role != Role::implicit_part;
  if (stands_alone && (a.ragged || (!given && !guesses_.empty())) && may_start_at_second_stage(square, b) &&
      choices_->pick(2) == 1) {
    square = square.resized(b.size(), b.size(), 1);
    guess(table.line, "the rows are taken to start at the second stage, and to end with the weights");
    if (part.c.size() == b.size() && !is_zero(part.c[0])) part.c.pop_back();
  }
  // Fortran and Julia store by columns, and some codes index so too.
  if (!table.name.empty() && !square.is_zero_from(1) && square.transposed().is_zero_from(1) &&
      choices_->pick(2) == 1) {
    square = square.transposed();
    guess(table.line, "the matrix is upper triangular, so it is taken to be stored transposed");
  }
  std::size_t s = b.size();
  while ((a.sparse || a.declared) && tables_.size() == 1 && s > 1 && is_spare(square, part, s - 1)) --s;
  if (s < b.size()) {
    assume(table.line,
           fmt::format("only the first {} of {} stages are set, so the others are left out", s, b.size()));
    for (Numbers* vector : {&b, &part.c, &part.b_embedded}) vector->resize(std::min(s, vector->size()));
  }
  a = square.resized(s, s);
  if (const auto diagonal = table.pieces.find(Slot::diagonal); diagonal != table.pieces.end()) {
    const Numbers& entries = diagonal->second->values.entries;
    if (entries.size() != s || !is_explicit(a)) fail_length(table, Slot::diagonal);
    for (std::size_t i = 0; i < s; ++i) a(i, i) = entries[i];
  }
}

void Draft::fit_abscissae(Table& table) {
  Numbers& c = table.part.c;
  const std::size_t s = table.matrix.rows;
  if (c.empty() || c.size() == s) return;
  const Numbers sums = rounded_row_sums(table.matrix);
  const Piece* piece = table.pieces.contains(Slot::abscissae) ? table.pieces.at(Slot::abscissae) : nullptr;
  const bool sparse = piece != nullptr && piece->values.sparse;
  if (c.size() == s + 1 && roughly_equal(c.back().to_double(), 1) && roughly_equal({c.data(), s}, sums)) {
    c.pop_back();  // That of the new solution.
    return;
  }
  if (c.size() < s && is_zero(sums[0]) && !is_zero(c[0]) && (sparse || c.size() + 1 == s)) {
    c.insert(c.begin(), Coefficient());
    if (piece != nullptr) assume(piece->line, "c is taken to start at the second stage");
  }
  if (c.size() > s || (c.size() < s && !sparse)) fail_length(table, Slot::abscissae);
  c.resize(s);
}

void Draft::take_extra_weight_first(Table& table, const Piece& piece) {
  Part& part = table.part;
  const Coefficient extra = part.b_embedded[0];
  part.b_embedded.erase(part.b_embedded.begin());
  assume(piece.line, fmt::format("the first entry of {} is taken as {}", excerpt(piece.name),
                                 is_zero(extra) ? "padding" : "the weight of f at the old solution"));
  WorkBudget budget;
  if (is_zero(extra) || Array::row_of(table.matrix.row(0)).all_zero()) {
    if (!is_zero(extra)) part.b_embedded[0] = combine("x+y", extra, part.b_embedded[0], budget);
    return;
  }
  prepend_idle_stage(table);
  part.b_embedded[0] = extra;
}

void Draft::prepend_idle_stage(Table& table) {
  table.part.tableau.a = matrix_of(table.matrix);
  reading::prepend_idle_stage(table.part);
  table.matrix = array_of(table.part.tableau.a);
}

void Draft::fit_vectors(Table& table) {
  Part& part = table.part;
  const std::size_t s = table.matrix.rows;
  fit_abscissae(table);
  if (const auto found = table.pieces.find(Slot::embedded); found != table.pieces.end()) {
    const std::size_t size = part.b_embedded.size();
    const bool ends_idle =
        size < s && Array::row_of({part.tableau.b.begin() + size, part.tableau.b.end()}).all_zero();
    if (size < s && (found->second->values.sparse || (ends_idle && size > 1))) part.b_embedded.resize(s);
    if (part.b_embedded.size() != s && size != s + 1) fail_length(table, Slot::embedded);
    // An extra weight is that of f at the new solution, as `add_final_stage` takes it, or else the first.
    if (size == s + 1 && tables_.size() == 1 && !table.pieces.contains(Slot::dense) && choices_->pick(2) == 1)
      take_extra_weight_first(table, *found->second);
  }
  if (const auto found = table.pieces.find(Slot::dense); found != table.pieces.end()) {
    const Piece& piece = *found->second;
    const Array& p = piece.values;
    // The format's own name promises the format's own arrangement.
    const bool own = has(lower_case(piece.name), "dense") && p.rows == s;
    const auto rows = dense_rows(p, part.tableau.b);
    if (!rows && p.rows != s && p.rows != s + 1) {
      leave_unused(piece.line, excerpt(piece.name) + " is not used: it is no dense output of this method");
      return;
    }
    for (std::size_t i = 0; i < p.rows; ++i) part.b_dense.push_back(p.row(i));
    if (own && (!rows || (*rows)[0].size() != p.columns || *rows == part.b_dense)) return;
    part.b_dense = rows.value_or(part.b_dense);
    assume(piece.line,
           excerpt(piece.name) + " is taken as the dense output: a polynomial weight for each stage");
  }
}

/// Beside the Butcher form, 2N lists only restate it, and PETSc stores a zero matrix for a missing part.
void Draft::drop_restatement() {
  for (std::size_t i = 0; i < 2 && tables_.size() == 2; ++i) {
    const Table& table = tables_[i];
    const Table& other = tables_[1 - i];
    if (has(table.meaning.marks, "L")) {
      const auto close = [](const Numbers& x, const Numbers& y) {
        return std::equal(x.begin(), x.end(), y.begin(), y.end(),
                          [](const Coefficient& p, const Coefficient& q) {
                            return std::abs(p.to_double() - q.to_double()) <= 1e-10;
                          });
      };
      if (!close(table.matrix.entries, other.matrix.entries) ||
          !close(table.part.tableau.b, other.part.tableau.b))
        leave_unused(table.line,
                     "these 2N lists are not used, and do not give the Butcher array beside them");
    } else if (!table.matrix.all_zero() || Array::row_of(table.part.c).all_zero() ||
               table.part.c != other.part.c) {
      continue;
    }
    tables_.erase(tables_.begin() + i);
  }
}

void Draft::fit_pair() {
  for (std::size_t i = 0; i < 2 && tables_.size() == 2; ++i) {
    Table& table = tables_[i];
    Table& other = tables_[1 - i];
    const std::size_t s = table.matrix.rows;
    // Neither is explicit if that part, too, is stored without its first row and with b as its last.
    if (!is_explicit(table.matrix) && !is_explicit(other.matrix) && other.matrix.is_zero_from(1) &&
        s == other.matrix.rows && other.label.role != Role::explicit_part &&
        may_start_at_second_stage(table.matrix, table.part.tableau.b) && choices_->pick(2) == 1) {
      table.matrix = table.matrix.resized(s + 1, s + 1, 1);
      table.part.tableau.b.emplace_back();
      if (!table.part.c.empty()) table.part.c.insert(table.part.c.begin(), Coefficient());
      guess(table.line, "this is taken as the explicit part without its first row and last column of zeros");
    }
    if (!is_explicit(table.matrix) || is_explicit(other.matrix) || table.matrix.rows != other.matrix.rows + 1)
      continue;
    prepend_idle_stage(other);
    assume(other.line,
           "the implicit part has one stage less, so a first row and column of zeros are added, as in an ARS "
           "pair");
  }
}

}  // namespace tabopt::reading
