#include "ode/step_output.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tabopt::ode {
namespace {

/// Whether the last Chebyshev coefficient of the polynomial through the states at the nodes is within the
/// tolerances. It need not be on a stiff problem, where a long step can end accurately without resolving the
/// path.
bool polynomial_resolves(const State& first, const std::vector<State>& later,
                         std::span<const double> tolerances) {
  const std::size_t degree = later.size();
  double sum = 0;
  for (std::size_t i = 0; i < tolerances.size(); ++i) {
    double coefficient = 0;
    for (std::size_t k = 1; k <= degree; ++k)
      coefficient += (k % 2 == 0 ? 1 : -1) * (k == degree ? 0.5 : 1) * (later[k - 1][i] - first[i]);
    sum += std::pow(coefficient / (static_cast<double>(degree) * tolerances[i]), 2);
  }
  return sum <= static_cast<double>(tolerances.size());
}

}  // namespace

StepOutput::StepOutput(const OdeMethod& method, const OdeSystem& system, std::span<const double> times)
    : method_(&method),
      size_(system.size()),
      times_(times),
      rule_(method.order, false),
      step_(method, system, rule_.nodes().size() - 2) {}

void StepOutput::add(double time, double dt, double end, const State& first, const State& last,
                     std::span<const double> tolerances, std::vector<State>& outputs) {
  // Times that are meant to be those of steps differ from them by this much.
  const double rounding =
      4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(time), std::abs(end));
  const std::span<const double> pending = times_.subspan(outputs.size());
  const std::span<const double> due(pending.begin(), std::ranges::upper_bound(pending, end + rounding));
  const auto is_inner = [&](double t) { return t > time + rounding && t < end - rounding; };
  const auto shorter_step = [&](double length) {
    State w = first;
    step_.advance(time, length, tolerances, w);
    return method_->result_row ? step_.row(*method_->result_row) : w;
  };
  const std::vector<double>& nodes = rule_.nodes();
  // Where there are no more times than inner nodes, a step to each is cheaper and better.
  bool interpolates = static_cast<std::size_t>(std::ranges::count_if(due, is_inner)) > nodes.size() - 2;
  std::vector<State> later;  // The states at the nodes after the first.
  if (interpolates) {
    for (std::size_t k = 1; k + 1 < nodes.size(); ++k) later.push_back(shorter_step(nodes[k] * dt));
    later.push_back(last);
    interpolates = polynomial_resolves(first, later, tolerances);
  }
  for (const double t : due) {
    State y = t < end - rounding ? first : last;
    if (is_inner(t) && interpolates) {
      const std::vector<double> weights = rule_.weights((t - time) / dt);
      for (std::size_t k = 0; k < later.size(); ++k) {
        for (std::size_t i = 0; i < size_; ++i) y[i] += weights[k + 1] * (later[k][i] - first[i]);
      }
    } else if (is_inner(t)) {
      y = shorter_step(t - time);
    }
    y.resize(size_);
    if (std::isinf(max_norm(y))) throw StepFailure("the solution blew up");
    outputs.push_back(std::move(y));
  }
}

}  // namespace tabopt::ode
