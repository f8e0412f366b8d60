#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

#include "read/array.hpp"

/// The ways in which codes and papers store a method, other than as full Butcher arrays. Where a function
/// applies one, it appends a sentence that says so to `assumed`.
namespace tabopt::reading {

using Numbers = std::vector<Coefficient>;
using Notes = std::vector<std::string>;

double sum_of(std::span<const Coefficient> values);

/// Whether two sums are equal as far as tableaux are printed.
bool roughly_equal(double x, double y);
bool roughly_equal(std::span<const Coefficient> x, std::span<const Coefficient> y);

Numbers rounded_row_sums(const Array& a);

/// How many of the conditions sum b c^k = 1/(k + 1) hold, from k = 0 on. It tells readings of a file apart,
/// and judges nothing.
int quadrature_order(const Array& a, std::span<const Coefficient> b);

Array array_of(const Matrix<Coefficient>& a);
Matrix<Coefficient> matrix_of(const Array& square);

/// The square matrix that `a` stands for beside the weights `b`, which may gain zeros; empty if there is
/// none.
std::optional<Array> fitted_matrix(const Array& a, Numbers& b, Numbers& c, Notes& assumed);

/// The explicit matrix, if `a` is one that lost its first row and took the weights as its last.
std::optional<Array> without_repeated_weights(const Array& a, const Numbers& b);

/// Puts a stage that nothing uses before the others, as an ARS pair has in its implicit part.
void prepend_idle_stage(Part& part);

/// Where embedded weights or a dense output have one entry more than there are stages, adds the stage that
/// evaluates f at the new solution, to both parts.
void add_final_stage(Scheme& scheme, Notes& assumed);

/// Whether these weights sum to 0 and not to 1.
bool are_error_weights(std::span<const Coefficient> weights);

/// Replaces error weights, b - bhat or bhat - b, by bhat.
void resolve_error_weights(Scheme& scheme, Notes& assumed);

/// The rows of `Part::b_dense`, if `p` holds polynomials that end at the weights `b`, in any arrangement.
std::optional<std::vector<Numbers>> dense_rows(const Array& p, const Numbers& b);

/// The method with the 2N lists `a` and `b`, of one length.
Tableau<Coefficient> from_low_storage(const Numbers& a, const Numbers& b);

/// The `quadrature_order` of that method; 0 for lists that cannot be a 2N method's.
int low_storage_order(const Numbers& a, const Numbers& b);

/// The method with these Shu-Osher arrays. `doubts` gets the rows of alpha that do not sum to 1, since their
/// first entries leave no trace in the result. Throws InputError with the cause.
Tableau<Coefficient> from_shu_osher(Array alpha, Array beta, Notes& doubts);

}  // namespace tabopt::reading
