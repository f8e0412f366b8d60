#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <vector>

#include "design/build_model.hpp"

namespace tabopt::optimizer {

/// A scheme as convex combinations of earlier stages and of Euler steps from them. Row k of the two matrices
/// sums to at most 1, and the rest goes to w^n.
template <class Scalar>
struct ConvexForm {
  /// For a TVD blend: lambda beta_kl, and alpha_kl - lambda beta_kl.
  /// For an SSP method: the canonical form's Euler steps with the explicit and the implicit term.
  std::array<Matrix<Scalar>, 2> weights;
  std::vector<Scalar> diagonal;  ///< lambda A_k, where c~ != c leaves it free.
  std::vector<Scalar> theta;     ///< By row.
  Scalar radius{};

  explicit ConvexForm(std::size_t count)
      : weights{Matrix<Scalar>(count), Matrix<Scalar>(count)}, diagonal(count), theta(count, Scalar(1)) {}
  [[nodiscard]] std::size_t rows() const { return theta.size(); }
};

/// The model whose coordinates are those of the ConvexForm. The TVD or SSP inequalities are then plain
/// bounds, and at an optimum most coordinates are 0, so the local solver can leave them out. Recovering the
/// pair divides by theta, so the smallest weights are left to the Butcher model.
class ConvexModel {
 public:
  /// Needs a specification with a certificate.
  explicit ConvexModel(const Specification& spec);

  [[nodiscard]] const Model& model() const { return model_; }
  /// The nearest point within the bounds; what the family has no coordinate for is dropped. `entry_at` gives
  /// the entries that the form leaves open.
  [[nodiscard]] Point encode(ConvexForm<double> form,
                             const std::function<double(std::size_t)>& entry_at = {}) const;
  [[nodiscard]] std::size_t rows() const { return rows_; }

  static constexpr double min_theta = 0.02;

 private:
  enum class Kind { first_weight, second_weight, diagonal, theta, radius, entry };
  struct Coordinate {
    Kind kind;
    std::size_t row;  ///< For an entry that is taken as it is: its place.
    std::size_t column;
  };

  template <class Form>
  static auto& at(Form& form, const Coordinate& coordinate);
  void add(Coordinate coordinate, Interval range);
  void add_blend_coordinates(const Specification& spec);
  void add_ssp_coordinates(const Specification& spec);

  bool blended_;
  std::size_t rows_;
  std::vector<Coordinate> coordinates_;
  Model model_;
};

/// The convex form of a scheme of this specification.
ConvexForm<double> convex_form(const Specification& spec, const Entries& entries);

}  // namespace tabopt::optimizer
