#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <tabopt/tableau/matrix.hpp>
#include <tabopt/tableau/trees.hpp>

namespace tabopt {

/// Evaluates elementary weights over a forest, sharing the work between trees.
/// The forest and the matrices must outlive it; the forest may grow meanwhile.
template <class Scalar>
class ElementaryWeights {
 public:
  ElementaryWeights(const Forest& forest, const Matrix<Scalar>& explicit_a, const Matrix<Scalar>& implicit_a)
      : forest_(&forest), matrices_{&explicit_a, &implicit_a} {}
  ElementaryWeights(const Forest& forest, const Matrix<Scalar>& a) : ElementaryWeights(forest, a, a) {}

  /// Phi(t) = sum of b_i Phi_i(t).
  Scalar elementary_weight(const std::vector<Scalar>& b, std::size_t tree) {
    if (tree >= cache_.size()) cache_.resize(forest_->end_of((*forest_)[tree].order));
    return dot(b, stage_weights(tree));
  }

  /// Phi(t) - 1 / gamma(t), which is not divided by the tree's symmetry.
  Scalar residual(const std::vector<Scalar>& b, std::size_t tree) {
    return elementary_weight(b, tree) - Scalar(1) / Scalar((*forest_)[tree].density);
  }

  /// Frees what is kept of a tree that has been evaluated. It is computed again if a larger tree needs it.
  void release(std::size_t tree) { cache_[tree].stage_weights = std::vector<Scalar>(); }

 private:
  struct Cached {
    std::vector<Scalar> stage_weights;
    std::array<std::vector<Scalar>, 2> as_branch;
  };

  /// Phi_i(t): the product, over the children u of the root, of (A Phi(u))_i.
  const std::vector<Scalar>& stage_weights(std::size_t index) {
    std::vector<Scalar>& weights = cache_[index].stage_weights;
    if (!weights.empty()) return weights;
    const RootedTree& tree = (*forest_)[index];
    if (tree.order == 1) return weights = std::vector<Scalar>(matrices_[0]->size(), Scalar(1));

    const auto colour = static_cast<std::size_t>(tree.branch_colour);
    std::vector<Scalar>& factor = cache_[tree.branch].as_branch[colour];
    if (factor.empty()) factor = multiply(*matrices_[colour], stage_weights(tree.branch));
    weights = stage_weights(tree.stem);
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= factor[i];
    return weights;
  }

  const Forest* forest_;
  std::array<const Matrix<Scalar>*, 2> matrices_;
  std::vector<Cached> cache_;
};

}  // namespace tabopt
