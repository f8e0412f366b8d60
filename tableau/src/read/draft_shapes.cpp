// The steps of Draft::finish that apply the conventions, from arrays as stored to square tableaux.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include <tabopt/tableau/limits.hpp>
#include <tabopt/tableau/spelling.hpp>

#include "characters.hpp"
#include "read/draft.hpp"

namespace tabopt::reading {
namespace {

bool is_explicit(const Array& a) {
  return a.is_zero_from(0);
}

/// The matrix whose last row would be the weights. A triangle that starts with a number may lack its first
/// row, and then the order tells.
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

void Draft::supply_weights() {
  for (Table& table : tables_) {
    Numbers& b = table.part.tableau.b;
    if (!b.empty()) continue;
    const Table& other = &table == tables_.data() ? tables_.back() : tables_.front();
    const Array a = square_without_weights(table.matrix);
    const auto refuse = [&](const char* why) {
      throw InputError(line_place(table.line), std::string("this matrix has no weights b") + why);
    };
    if (a.rows == 0 || weights_required_) refuse("");
    const Numbers last = a.row(a.rows - 1);
    const bool usable = roughly_equal(sum_of(last), 1);
    Numbers shared = other.part.tableau.b;
    const bool given = other.pieces.contains(Slot::weights);
    if (!given && &other != &table && !is_explicit(other.matrix) && other.matrix.rows == a.rows)
      shared = other.matrix.resized(a.rows, a.rows).row(a.rows - 1);
    const bool can_share = shared.size() == a.rows && (given || is_explicit(a));
    // The last row of most explicit methods sums to 1, so it must show more to pass for their weights.
    const bool lone_explicit = &other == &table && is_explicit(a) && table.part.b_embedded.empty();
    if (can_share && (!usable || quadrature_order(a, shared) > quadrature_order(a, last))) {
      b = shared;
      assume(table.line, "this matrix has no weights, so it is taken to share those of the other part");
    } else if (!usable || (lone_explicit && quadrature_order(a, last) < 3)) {
      refuse(", and its last row is not fit to be them");
    } else if (can_share && given && shared != last &&
               quadrature_order(a, shared) == quadrature_order(a, last)) {
      refuse(", and it is ambiguous whether they are its last row or those of the other part");
    } else {
      b = last;
      if (table.part.b_embedded == last) table.part.b_embedded.clear();
      assume(table.line, "there are no weights b, so they are taken to be the last row of the matrix");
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
  // Lists with a mistyped number still count, unless b sums to 1 as Butcher weights do.
  const bool butcher = roughly_equal(sum_of(b), 1) && !has(table.meaning.marks, "L");
  if (low_storage_order(a, b) < 2 && (butcher || (shortened && a[1].to_double() > 0))) return false;
  table.part.tableau = at_line(table.line, [&] { return from_low_storage(a, b); });
  table.matrix = array_of(table.part.tableau.a);
  return true;
}

void Draft::fit_matrix(Table& table) {
  Array& a = table.matrix;
  Part& part = table.part;
  Numbers& b = part.tableau.b;
  const auto weights = table.pieces.find(Slot::weights);
  if (weights != table.pieces.end() && weights->second->values.sparse && b.size() < a.rows &&
      (a.is_matrix() || a.sparse))
    b.resize(a.rows);
  Notes assumed;
  std::optional<Array> square;
  if (table.label.role == Role::implicit_part && a.rows + 1 == b.size() && a.rows == a.columns &&
      is_zero(b[0])) {
    square = a.resized(b.size(), b.size(), 1, 1);
    assumed.emplace_back("there is one more weight than rows, so a first row and column of zeros are added");
  } else {
    square = fitted_matrix(a, b, part.c, assumed);
  }
  if (!square) fail_length(table, Slot::weights);
  const bool stands_alone = tables_.size() == 1 && table.label.role != Role::implicit_part;
  if (const auto shifted = a.ragged && stands_alone ? without_repeated_weights(*square, b) : std::nullopt) {
    square = shifted->resized(b.size(), b.size());
    assumed.emplace_back("the rows are taken to start at the second stage, and to end with the weights");
    if (part.c.size() == b.size() && !is_zero(part.c[0])) part.c.pop_back();
  }
  // Fortran and Julia store by columns, and some codes index so too.
  const bool c_fits = roughly_equal(part.c, rounded_row_sums(*square));
  if (const Array turned = square->transposed(); !table.name.empty() && !c_fits && turned.is_zero_from(1) &&
                                                 quadrature_order(*square, b) < 2 &&
                                                 quadrature_order(turned, b) >= 2) {
    square = turned;
    assumed.emplace_back("the matrix is upper triangular, so it is taken to be stored transposed");
  }
  std::size_t s = b.size();
  while ((a.sparse || a.declared) && tables_.size() == 1 && s > 1 && is_spare(*square, part, s - 1)) --s;
  if (s < b.size()) {
    assumed.push_back(
        fmt::format("only the first {} of {} stages are set, so the others are left out", s, b.size()));
    for (Numbers* vector : {&b, &part.c, &part.b_embedded}) vector->resize(std::min(s, vector->size()));
  }
  a = square->resized(s, s);
  if (const auto diagonal = table.pieces.find(Slot::diagonal); diagonal != table.pieces.end()) {
    const Numbers& entries = diagonal->second->values.entries;
    if (entries.size() != s || !is_explicit(a)) fail_length(table, Slot::diagonal);
    for (std::size_t i = 0; i < s; ++i) a(i, i) = entries[i];
  }
  for (const std::string& note : assumed) assume(table.line, note);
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
        without_repeated_weights(table.matrix, table.part.tableau.b)) {
      table.matrix = table.matrix.resized(s + 1, s + 1, 1);
      table.part.tableau.b.emplace_back();
      if (!table.part.c.empty()) table.part.c.insert(table.part.c.begin(), Coefficient());
      assume(table.line, "this is taken as the explicit part without its first row and last column of zeros");
    }
    if (!is_explicit(table.matrix) || is_explicit(other.matrix) || table.matrix.rows != other.matrix.rows + 1)
      continue;
    other.part.tableau.a = matrix_of(other.matrix);
    prepend_idle_stage(other.part);
    other.matrix = array_of(other.part.tableau.a);
    assume(other.line,
           "the implicit part has one stage less, so a first row and column of zeros are added, as in an ARS "
           "pair");
  }
}

}  // namespace tabopt::reading
