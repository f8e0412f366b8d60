#pragma once

#include <tabopt/tableau/order_conditions.hpp>

#include "design/specification.hpp"
#include "numerics/cutoff.hpp"

namespace tabopt::optimizer {

/// The trees up to an order that a specification tells apart, and their elementary weights on its tableaux.
template <class Scalar>
class TreeWeights {
 public:
  TreeWeights(const Specification& spec, const std::vector<Scalar>& entries, int order)
      : first_(spec.layout.tableau(entries, spec.parts.front()).a),
        second_(spec.layout.tableau(entries, spec.parts.back()).a),
        forest_(spec.colouring(), order),
        weights_(forest_, first_, second_) {}
  TreeWeights(const TreeWeights&) = delete;
  TreeWeights& operator=(const TreeWeights&) = delete;

  [[nodiscard]] const Forest& forest() const { return forest_; }

  Scalar elementary_weight(const std::vector<Scalar>& b, std::size_t tree) {
    check_cutoff();
    return weights_.elementary_weight(b, tree);
  }
  Scalar residual(const std::vector<Scalar>& b, std::size_t tree) {
    check_cutoff();
    return weights_.residual(b, tree);
  }

 private:
  Matrix<Scalar> first_;
  Matrix<Scalar> second_;
  Forest forest_;
  ElementaryWeights<Scalar> weights_;
};

}  // namespace tabopt::optimizer
