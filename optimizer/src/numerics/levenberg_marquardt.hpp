#pragma once

#include <optional>
#include <vector>

#include "numerics/model.hpp"
#include "numerics/penalised_step.hpp"
#include "numerics/termination.hpp"

namespace tabopt::optimizer {

/// The residuals, the equalities with the imposed ones, and the inequalities with the bounds.
template <class Group>
struct RowGroups {
  Group residuals;
  Group equalities;
  Group inequalities;
};

/// Evaluates a least-squares model in the groups that the solver needs. The model must outlive it.
class FitEvaluator {
 public:
  using Values = std::vector<double>;

  FitEvaluator(const Model& model, const Fit& fit);

  /// Adds these optional equalities, and no others, to the equalities.
  void impose(const Indices& chosen);
  /// Makes the residuals the distances of the features from these. Without any, they are the model's own.
  void aim_at(Values features);

  void residuals(const Point& x, RowGroups<Values>& at);
  void constraints(const Point& x, RowGroups<Values>& at);
  /// At the last point given.
  RowGroups<Rows> jacobians(bool with_residuals);

 private:
  template <class Visit>
  void for_each_bound(Visit visit) const;

  const Model& model_;
  const Fit& fit_;
  Values aim_;
  Evaluator residuals_;
  Evaluator constraints_;
  Tape imposed_tape_;
  std::optional<Evaluator> imposed_;
};

/// Minimises the merit |residuals|^2 + weight^2 |violation|^2, or without a weight the violation alone, by
/// the method of Levenberg (Quart. Appl. Math. 2, 1944) and Marquardt (J. SIAM 11, 1963). The damping is
/// proportional to the merit, which keeps convergence fast where the Jacobian is singular (Yamashita and
/// Fukushima, Computing Suppl. 15, 2001).
class LevenbergMarquardt {
 public:
  using Values = std::vector<double>;

  /// When a run ends.
  struct Limits {
    double relative_gain;  ///< Once several steps in a row each gain less than this share of the merit.
    int iterations;
    double merit;  ///< Once the merit is down to this.
  };

  /// In units of the merit. A run starts with no more than this.
  static constexpr double initial_damping = 1;

  /// It moves `x` and adapts `damping`, which must outlive it.
  LevenbergMarquardt(FitEvaluator& evaluator, Point& x, std::optional<double> weight, double& damping);

  [[nodiscard]] double sum_of_squares() const;
  [[nodiscard]] double violation() const;

  Termination run(const Limits& limits, const StopRequest& stop);

 private:
  [[nodiscard]] double penalty(const Values& equalities, const Values& inequalities) const;
  [[nodiscard]] double merit_of(const RowGroups<Values>& at) const;
  [[nodiscard]] Values lagrangian_gradient(const RowGroups<Rows>& jacobians) const;

  /// Moves to a better point and sets `step`, or else says why the run must end.
  std::optional<Termination> take_step(const RowGroups<Rows>& jacobians, double merit, double relative_gain,
                                       Values& step);
  RowGroups<Values> second_order_correction(PenalisedStep& solver, const RowGroups<Rows>& jacobians,
                                            Values& step, double aim);

  FitEvaluator& evaluator_;
  Point& x_;
  bool fits_;
  double weight_;
  double& damping_;
  RowGroups<Values> at_;
  /// The equalities after the last step, to first order: their multipliers over weight^2.
  Values predicted_equalities_;
  Values multipliers_;      ///< Of the inequalities.
  Rows second_order_term_;  ///< The part of the Hessian that Gauss and Newton leave out.
};

}  // namespace tabopt::optimizer
