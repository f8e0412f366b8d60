#pragma once

#include <vector>

#include <tabopt/tableau/order_conditions.hpp>

#include "design/specification.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// The terms (Phi(t) - 1 / gamma(t)) / sigma(t) of a scheme's error. Terms that the family makes equal are
/// merged into one that is larger, so lengths are those of `principal_error_norm`.
class ErrorTerms {
 public:
  ErrorTerms(const Specification& spec, const std::vector<Traced>& entries, int highest_order);
  ErrorTerms(const ErrorTerms&) = delete;
  ErrorTerms& operator=(const ErrorTerms&) = delete;

  /// Those of the trees with `order` vertices, for b or for the embedded weights.
  std::vector<Traced> of(int order, bool embedded = false);

  /// Those of a dense output, at the points of a quadrature over the step.
  std::vector<Traced> of_dense_output(int order);

 private:
  struct Term {
    std::size_t tree;
    double weight;
  };

  [[nodiscard]] std::vector<Term> distinct_terms(int order) const;

  const Specification& spec_;
  const std::vector<Traced>& entries_;
  Forest forest_;
  Matrix<Traced> first_;
  Matrix<Traced> second_;
  ElementaryWeights<Traced> weights_;
};

Traced sum_of_squares(const std::vector<Traced>& terms);

}  // namespace tabopt::optimizer
