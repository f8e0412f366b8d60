#include "numerics/slsqp.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <new>
#include <optional>

#include <nlopt.h>

#include <tabopt/tableau/matrix.hpp>

namespace tabopt::optimizer {
namespace {

/// Serves NLopt's three callbacks from one evaluation. It always asks for the objective first.
class Callbacks {
 public:
  Callbacks(const Model& model, Point& last, nlopt_opt optimiser, const StopRequest& stop)
      : model_(model), evaluator_(model.rows), last_(last), optimiser_(optimiser), stop_(stop) {}

  static double objective(unsigned n, const double* x, double* gradient, void* self) {
    auto& callbacks = *static_cast<Callbacks*>(self);
    try {
      callbacks.evaluate({x, n}, gradient != nullptr);
    } catch (...) {
      callbacks.failure_ = std::current_exception();
      nlopt_force_stop(callbacks.optimiser_);
    }
    double value = 0;
    callbacks.copy_negated(0, 1, &value, gradient);
    return value;
  }

  static void equalities(unsigned m, double* values, unsigned /*n*/, const double* /*x*/, double* gradient,
                         void* self) {
    static_cast<Callbacks*>(self)->copy_negated(1, m, values, gradient);
  }

  static void inequalities(unsigned m, double* values, unsigned /*n*/, const double* /*x*/, double* gradient,
                           void* self) {
    const auto& callbacks = *static_cast<Callbacks*>(self);
    callbacks.copy_negated(callbacks.model_.first_inequality(), m, values, gradient);
  }

  /// No exception may pass through NLopt, so one waits here.
  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  [[nodiscard]] Termination termination(nlopt_result result) const {
    if (forced_stop_) return *forced_stop_;
    if (result == NLOPT_MAXEVAL_REACHED) return Termination::iteration_limit;
    return result > 0 ? Termination::converged : Termination::no_progress;
  }

 private:
  void evaluate(std::span<const double> x, bool with_gradient) {
    if (values_ == nullptr || !std::ranges::equal(x, last_)) {
      values_ = &evaluator_.values(x);
      jacobian_ = nullptr;
      const bool finite = std::isfinite(model_.violation(*values_));
      if (finite) std::ranges::copy(x, last_.begin());
      if (!finite || (stop_ && stop_())) {
        forced_stop_ = finite ? Termination::stopped : Termination::not_finite;
        nlopt_force_stop(optimiser_);
      }
    }
    if (with_gradient && jacobian_ == nullptr) jacobian_ = &evaluator_.jacobian();
  }

  /// NLopt minimises, and wants inequalities that are not positive.
  void copy_negated(std::size_t first, std::size_t count, double* values, double* gradient) const {
    if (failure_) return;
    const std::size_t n = last_.size();
    std::transform(values_->data() + first, values_->data() + first + count, values, std::negate());
    if (gradient == nullptr) return;
    std::transform(jacobian_->data() + first * n, jacobian_->data() + (first + count) * n, gradient,
                   std::negate());
  }

  const Model& model_;
  Evaluator evaluator_;
  Point& last_;
  nlopt_opt optimiser_;
  const StopRequest& stop_;
  const std::vector<double>* values_ = nullptr;
  const std::vector<double>* jacobian_ = nullptr;
  std::exception_ptr failure_;
  std::optional<Termination> forced_stop_;
};

}  // namespace

Termination run_slsqp(const Model& model, Point& x, double tolerance, int max_evaluations,
                      const StopRequest& stop) {
  if (x.empty()) return Termination::converged;
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> owner(nlopt_create(NLOPT_LD_SLSQP, x.size()),
                                                                     nlopt_destroy);
  nlopt_opt optimiser = owner.get();
  if (optimiser == nullptr) throw std::bad_alloc();
  Callbacks callbacks(model, x, optimiser, stop);
  const std::vector<double> tolerances(model.rows.outputs(), tolerance);
  nlopt_set_lower_bounds(optimiser,
                         map_entries(model.bounds, [](const Interval& b) { return b.lower; }).data());
  nlopt_set_upper_bounds(optimiser,
                         map_entries(model.bounds, [](const Interval& b) { return b.upper; }).data());
  nlopt_set_min_objective(optimiser, Callbacks::objective, &callbacks);
  nlopt_add_equality_mconstraint(optimiser, model.equality_count, Callbacks::equalities, &callbacks,
                                 tolerances.data());
  nlopt_add_inequality_mconstraint(optimiser, model.rows.outputs() - model.first_inequality(),
                                   Callbacks::inequalities, &callbacks, tolerances.data());
  nlopt_set_ftol_abs(optimiser, tolerance);
  nlopt_set_maxeval(optimiser, max_evaluations);
  Point start = x;
  double value = 0;
  const nlopt_result result = nlopt_optimize(optimiser, start.data(), &value);
  callbacks.rethrow();
  model.clamp(x);
  return callbacks.termination(result);
}

}  // namespace tabopt::optimizer
