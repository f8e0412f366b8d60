#include "ode/ode_step.hpp"

#include <tabopt/tableau/error.hpp>

namespace tabopt::ode {

OdeStep::OdeStep(const OdeMethod& method, const OdeSystem& system, std::size_t step_sizes)
    : method_(&method),
      size_(system.size()),
      model_(method, system, step_sizes),
      stepper_(size_ + OdeModel::clocks) {
  if (method.explicit_parts == Parts::both && system.has_only_stage_solver())
    throw InputError("an explicit method needs f_implicit or a linear term, and cannot use solve alone");
  if (method.coupled) coupled_.emplace(system, *method.coupled, Parts::both);
}

void OdeStep::advance(double time, double dt, std::span<const double> tolerances, State& w) {
  if (coupled_) {
    const std::span<double> y = std::span(w).first(size_);
    State change(size_);
    coupled_->prepare(time, y, dt);
    coupled_->advance(time, y, change);
    for (std::size_t i = 0; i < size_; ++i) y[i] += change[i];
    return;
  }
  model_.begin_step(time, dt, tolerances, w);
  w.swap(stepper_.step(model_, method_->form, dt, w));
}

void OdeStep::count_work(OdeSummary& summary) const {
  if (coupled_) return coupled_->count_work(summary);
  summary.implicit_solves += stepper_.implicit_solves();
  model_.count_work(summary);
}

}  // namespace tabopt::ode
