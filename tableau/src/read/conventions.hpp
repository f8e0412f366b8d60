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

Array array_of(const Matrix<Coefficient>& a);
Matrix<Coefficient> matrix_of(const Array& square);

/// The parts that a scheme has, the explicit one first.
template <class SchemeType>
auto present_parts(SchemeType& scheme) {
  std::vector<decltype(&*scheme.explicit_part)> parts;
  if (scheme.explicit_part) parts.push_back(&*scheme.explicit_part);
  if (scheme.implicit_part) parts.push_back(&*scheme.implicit_part);
  return parts;
}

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

/// The `rough_order` of that method; 0 for lists that cannot be a 2N method's.
int low_storage_order(const Numbers& a, const Numbers& b);

/// The method with these Shu-Osher arrays. `doubts` gets the rows of alpha that do not sum to 1, since their
/// first entries leave no trace in the result. Throws InputError with the cause.
Tableau<Coefficient> from_shu_osher(Array alpha, Array beta, Notes& doubts);

}  // namespace tabopt::reading
