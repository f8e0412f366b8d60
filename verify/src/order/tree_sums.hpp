#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <unordered_map>
#include <vector>

#include <tabopt/tableau/detail/real.hpp>
#include <tabopt/tableau/trees.hpp>

namespace tabopt::analysis {

/// Sizes of sums, which need no accuracy.
struct Floating {
  using Scalar = double;
  [[nodiscard]] static double one() { return 1; }
  static void add_product(double& sum, double x, double y) { sum += x * y; }
  static void rescale(double& /*product*/) {}
};

/// Integers over 2^bits. With no bits nothing is rounded, and a product of n entries over a common
/// denominator D is an integer over D^n. Either way a sum of products costs no division and no allocation.
struct FixedPoint {
  using Scalar = Integer;
  long bits = 0;
  [[nodiscard]] Integer one() const { return Integer(1) << bits; }
  static void add_product(Integer& sum, const Integer& x, const Integer& y) {
    mpz_addmul(sum.backend().data(), x.backend().data(), y.backend().data());
  }
  void rescale(Integer& product) const { product >>= bits; }
};

/// The elementary weights Phi(t) of many trees at about one dot product a tree. Where ElementaryWeights
/// multiplies A by a vector for every tree but the largest, this does so for small subtrees only. It enters a
/// large subtree from the left instead, by (w . A) . Phi, and few different w lead to a large subtree.
template <class Arithmetic>
class TreeSums {
 public:
  using Scalar = typename Arithmetic::Scalar;
  using Vector = std::vector<Scalar>;

  /// The forest must outlive this. Subtrees above `small_order` are large; half the highest order is best.
  TreeSums(const Forest& forest, const Method<Scalar>& method, const std::vector<Vector>& weights,
           int small_order, Arithmetic arithmetic = {})
      : forest_(forest),
        method_(method),
        small_order_(small_order),
        arithmetic_(arithmetic),
        vectors_(weights.begin(), weights.end()),
        ones_(weights.size()) {
    vectors_.emplace_back(method.front().stages(), arithmetic.one());
  }

  /// Phi(t) with the weights of this index. It is valid until the next call.
  const Scalar& operator()(std::size_t weights, std::size_t tree) {
    for (; tree != 0 && is_large(tree); tree = forest_[tree].branch) weights = entered(weights, tree);
    if (tree == 0) return product(vectors_[weights], vectors_[ones_]);
    const Vector& left = vectors_[weighted(weights, forest_[tree].stem)];
    return product(left, vectors_[branch_factor(tree)]);
  }

 private:
  enum class Kind : std::uint64_t { weighted, entered, branch_factor };

  /// Whether the last child of the root, which is its largest, is large.
  [[nodiscard]] bool is_large(std::size_t tree) const {
    return forest_[forest_[tree].branch].order > small_order_;
  }

  template <class Row>
  const Scalar& product(const Row& x, const Vector& y) {
    sum_ = 0;
    for (std::size_t i = 0; i < y.size(); ++i) Arithmetic::add_product(sum_, x[i], y[i]);
    arithmetic_.rescale(sum_);
    return sum_;
  }

  /// The index of the vector with this description, whose entries `entry` computes the first time.
  template <class Make>
  std::size_t remembered(Kind kind, std::size_t vector, std::size_t tree, Colour colour, Make make) {
    const std::uint64_t key = ((std::uint64_t{vector} << 28U | tree) << 2U | static_cast<std::uint64_t>(kind))
                                  << 1U |
                              static_cast<std::uint64_t>(colour);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    Vector made = make();
    vectors_.push_back(std::move(made));
    return known_[key] = vectors_.size() - 1;
  }

  /// A vector times the stage weights of a tree, entry by entry.
  std::size_t weighted(std::size_t vector, std::size_t tree) {
    if (tree == 0) return vector;
    return remembered(Kind::weighted, vector, tree, {}, [&] {
      const Vector& x = vectors_[weighted(vector, forest_[tree].stem)];
      const Vector& y = vectors_[branch_factor(tree)];
      Vector made;
      made.reserve(x.size());
      for (std::size_t i = 0; i < x.size(); ++i) made.push_back(rescaled_product(x[i], y[i]));
      return made;
    });
  }

  const Scalar& rescaled_product(const Scalar& x, const Scalar& y) {
    sum_ = 0;
    Arithmetic::add_product(sum_, x, y);
    arithmetic_.rescale(sum_);
    return sum_;
  }

  /// A times the stage weights of a tree's branch.
  std::size_t branch_factor(std::size_t tree) {
    const RootedTree& t = forest_[tree];
    return remembered(Kind::branch_factor, 0, t.branch, t.branch_colour, [&] {
      const Vector& x = vectors_[weighted(ones_, t.branch)];
      Vector made(x.size());
      for (std::size_t i = 0; i < x.size(); ++i) made[i] = product(matrix(t.branch_colour).row(i), x);
      return made;
    });
  }

  /// The weights that a tree's branch sees.
  std::size_t entered(std::size_t vector, std::size_t tree) {
    const RootedTree& t = forest_[tree];
    return remembered(Kind::entered, vector, t.stem, t.branch_colour, [&] {
      const Vector& x = vectors_[weighted(vector, t.stem)];
      Vector made(x.size());
      for (std::size_t j = 0; j < x.size(); ++j) {
        for (std::size_t i = 0; i < x.size(); ++i)
          Arithmetic::add_product(made[j], x[i], matrix(t.branch_colour)(i, j));
        arithmetic_.rescale(made[j]);
      }
      return made;
    });
  }

  [[nodiscard]] const Matrix<Scalar>& matrix(Colour colour) const {
    return (colour == Colour::explicit_part ? method_.front() : method_.back()).a;
  }

  const Forest& forest_;
  Method<Scalar> method_;
  int small_order_;
  Arithmetic arithmetic_;
  std::deque<Vector> vectors_;  ///< The weights, a vector of ones, and all that is remembered.
  std::size_t ones_;
  std::unordered_map<std::uint64_t, std::size_t> known_;
  Scalar sum_{};
};

}  // namespace tabopt::analysis
