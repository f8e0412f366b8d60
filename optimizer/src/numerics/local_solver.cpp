#include "numerics/local_solver.hpp"

#include <algorithm>
#include <cmath>

#include <tabopt/tableau/matrix.hpp>

#include "numerics/feasibility.hpp"

namespace tabopt::optimizer {
namespace {

/// An inequality binds below this, which is a little above what an SLSQP run leaves of it.
constexpr double active = 1e-7;
/// One below this may bind after a run, so SLSQP must see it.
constexpr double nearly_active = 0.02;
/// The first working set is only a guess, so its run is short.
constexpr int evaluations_in_first_run = 12;
/// In all runs together. A start that needs more is crawling, and a new one is the better buy.
constexpr int evaluations_per_solve = 900;
/// A run that reduced_gradient at most this many tolerances has found nothing new.
constexpr double least_gain = 10;
/// The score lacks about the square of the KKT residual, so a point is stationary once that residual is below
/// this share of the tolerance's root.
constexpr double stationary_share = 0.3;
/// A coordinate leaves its bound if its reduced gradient is above the noise in the multipliers.
constexpr double least_reduced_gradient = 1e-7;

/// Few coordinates leave their bounds at once, which keeps the working set small.
std::size_t most_released(std::size_t free) {
  return 4 + free / 3;
}

class ActiveSetSqp {
 public:
  ActiveSetSqp(const Model& model, Point& x, double tolerance, const StopRequest& stop)
      : model_(model),
        evaluator_(model.rows),
        x_(x),
        tolerance_(tolerance),
        stop_(stop),
        watched_(model.rows.outputs()) {}

  LocalSolution run() {
    if (!restore_feasibility(model_, evaluator_, x_)) {
      const bool finite = std::isfinite(model_.violation(evaluator_.values(x_)));
      return {std::nullopt, finite ? Termination::infeasible : Termination::not_finite};
    }
    double score = evaluator_.values(x_)[0];
    const int max_runs = evaluations_per_solve / model_.evaluations_per_run;
    for (int pass = 0; pass < max_runs; ++pass) {
      if (stop_ && stop_()) return {score, Termination::stopped};
      Model reduced;
      Indices free;
      if (!choose_working_set(reduced, free)) return {score, Termination::converged};
      Point y = map_entries(free, [&](std::size_t j) { return x_[j]; });
      const Termination last_run = run_slsqp(
          reduced, y, tolerance_, pass == 0 ? evaluations_in_first_run : model_.evaluations_per_run, stop_);
      Point next = x_;
      for (std::size_t k = 0; k < free.size(); ++k) next[free[k]] = y[k];

      const bool learnt = watch_violated(next);
      const double gain =
          restore_feasibility(model_, evaluator_, next) ? evaluator_.values(next)[0] - score : -infinity;
      if (gain > 0) {
        x_ = std::move(next);
        score += gain;
      }
      if (gain > least_gain * tolerance_ || learnt) continue;
      if (last_run == Termination::stopped) return {score, last_run};
      return {score,
              std::abs(gain) <= least_gain * tolerance_ ? Termination::converged : Termination::no_progress};
    }
    return {score, Termination::iteration_limit};
  }

 private:
  /// Adds the inequalities that a run broke unawares to every later working set.
  bool watch_violated(const Point& x) {
    const std::vector<double>& values = evaluator_.values(x);
    bool learnt = false;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < -active && !watched_[i]) learnt = watched_[i] = true;
    }
    return learnt;
  }

  /// The least-squares Lagrange multipliers of the binding rows, the equalities first. For each coordinate at
  /// a bound, `reduced_gradient` says how fast leaving it would raise the score. `kkt_residual` is 0 at a
  /// stationary point.
  struct KktEstimate {
    std::vector<double> multipliers;
    std::vector<double> reduced_gradient;
    double kkt_residual = 0;
  };

  [[nodiscard]] KktEstimate estimate_multipliers(const std::vector<double>& jacobian, const Indices& binding,
                                                 const Indices& free) const {
    const std::size_t n = x_.size();
    KktEstimate kkt{fit_rows(submatrix(jacobian, n, binding, free),
                             map_entries(free, [&](std::size_t j) { return -jacobian[j]; })),
                    {jacobian.begin(), jacobian.begin() + n}};
    for (std::size_t k = 0; k < binding.size(); ++k) {
      if (binding[k] >= model_.first_inequality())
        kkt.kkt_residual = std::max(kkt.kkt_residual, -kkt.multipliers[k]);
      for (std::size_t j = 0; j < n; ++j)
        kkt.reduced_gradient[j] += kkt.multipliers[k] * jacobian[binding[k] * n + j];
    }
    for (std::size_t j = 0; j < n; ++j) {
      const int side = model_.side(x_, j);
      kkt.kkt_residual = std::max(
          kkt.kkt_residual, side == 0 ? std::abs(kkt.reduced_gradient[j]) : -side * kkt.reduced_gradient[j]);
      kkt.reduced_gradient[j] *= -side;
    }
    return kkt;
  }

  /// Returns false at a stationary point, where there is nothing to gain.
  bool choose_working_set(Model& reduced, Indices& free) {
    const std::size_t n = x_.size();
    const std::vector<double>& values = evaluator_.values(x_);
    const std::vector<double>& jacobian = evaluator_.jacobian();
    free = model_.interior(x_);
    Indices binding;
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (i < model_.first_inequality() || values[i] < active) binding.push_back(i);
    }

    const KktEstimate kkt = estimate_multipliers(jacobian, binding, free);
    if (kkt.kkt_residual < stationary_share * std::sqrt(tolerance_)) return false;
    for (const std::size_t j :
         largest_above(kkt.reduced_gradient, least_reduced_gradient, most_released(free.size())))
      free.push_back(j);

    binding.resize(model_.equality_count);
    Indices rows = {0};
    for (const std::size_t k : independent_rows(submatrix(jacobian, n, binding, free)))
      rows.push_back(binding[k]);
    reduced.equality_count = rows.size() - 1;
    for (std::size_t i = model_.first_inequality(); i < values.size(); ++i) {
      if (values[i] < nearly_active) watched_[i] = true;
      if (watched_[i]) rows.push_back(i);
    }
    reduced.bounds = map_entries(free, [&](std::size_t j) { return model_.bounds[j]; });
    reduced.rows = Tape(free.size(), [&](std::span<const Traced> y) {
      std::vector<Traced> inputs(x_.begin(), x_.end());
      for (std::size_t k = 0; k < free.size(); ++k) inputs[free[k]] = y[k];
      std::vector<Traced> outputs = model_.rows.replay(inputs);
      // On the feasible set the Lagrangian is the objective. With it SLSQP's penalty weights stay small,
      // which spares it from crawling along curved constraints (the Maratos effect).
      for (std::size_t k = 0; k < model_.equality_count; ++k)
        outputs[0] += kkt.multipliers[k] * outputs[k + 1];
      std::erase_if(
          rows, [&](std::size_t i) { return i >= model_.first_inequality() && outputs[i].is_constant(); });
      return map_entries(rows, [&](std::size_t i) { return outputs[i]; });
    });
    return true;
  }

  const Model& model_;
  Evaluator evaluator_;
  Point& x_;
  double tolerance_;
  const StopRequest& stop_;
  std::vector<bool> watched_;
};

}  // namespace

LocalSolution solve_locally(const Model& model, Point& x, double tolerance, const StopRequest& stop,
                            const WarmStart& warm_start) {
  if (model.fit) return solve_least_squares(model, x, tolerance, stop, warm_start);
  return ActiveSetSqp(model, x, tolerance, stop).run();
}

}  // namespace tabopt::optimizer
