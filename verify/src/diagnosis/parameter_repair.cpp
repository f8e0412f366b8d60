#include <algorithm>
#include <cmath>

#include <tabopt/tableau/error.hpp>

#include "diagnosis/repair.hpp"
#include "rounding.hpp"

namespace tabopt::analysis {
namespace {

/// Each trial reads the file again, so their number is bounded by the size of the method.
constexpr double entries_to_read = 2e5;
constexpr int most_readings = 600;
constexpr int secant_steps = 40;
constexpr int trial_digits = 60;

/// Other values for one parameter.
class ParameterTrials {
 public:
  ParameterTrials(const OrderFailure& failure, const SchemeParameter& parameter, const Forest& forest,
                  int& readings_left)
      : failure_(failure), parameter_(parameter), forest_(forest), readings_left_(readings_left) {}

  /// A parameter that stands for one entry is better known by that entry's name.
  bool sets_several_entries() {
    const std::optional<Scheme> changed = scheme_with(to_real(parameter_.value) * 1.001 + 0.001);
    if (!changed) return false;
    const std::vector<Coefficient> before = entries_of(failure_.method);
    const std::vector<Coefficient> after = entries_of(failing_method(*changed));
    int count = 0;
    for (std::size_t k = 0; k < before.size(); ++k) count += before[k] == after[k] ? 0 : 1;
    return count > 1;
  }

  /// A value that meets the pivot condition, by the secant method.
  std::optional<Real> solve(const Pivot& pivot, Real value, const Real& accuracy) {
    Real previous = value - 1.0 / 1024;
    std::optional<Real> previous_residual = pivot_residual(pivot, previous);
    for (int step = 0; step < secant_steps && previous_residual; ++step) {
      const std::optional<Real> residual = pivot_residual(pivot, value);
      if (residual && abs(*residual) <= accuracy) return value;
      if (!residual || abs(*residual - *previous_residual) <= accuracy) break;
      const Real change = *residual * (value - previous) / (*residual - *previous_residual);
      previous = value;
      previous_residual = residual;
      value -= change;
    }
    return std::nullopt;
  }

  /// The largest residual through `order`, and of the weights whose order must be kept.
  double worst_residual(const Coefficient& value, int order) {
    const std::optional<Scheme> scheme = scheme_with(value);
    if (!scheme) return HUGE_VAL;
    const Method<Real> method = map_method(failing_method(*scheme), to_real);
    const Method<Real> kept = map_method(method_of(failing_parts(*scheme)), to_real);
    ElementaryWeights<Real> weights = weights_of(method, forest_);
    double worst = 0;
    for (std::size_t part = 0; part < method.size(); ++part) {
      for (std::size_t tree = 0; tree < forest_.end_of(order); ++tree)
        worst = std::max(worst, std::abs(reported(weights.residual(method[part].b, tree))));
      for (std::size_t tree = 0; tree < forest_.end_of(failure_.kept_order); ++tree)
        worst = std::max(worst, std::abs(reported(weights.residual(kept[part].b, tree))));
    }
    return worst;
  }

 private:
  [[nodiscard]] Weights weights() const { return failure_.embedded ? Weights::embedded : Weights::main; }
  [[nodiscard]] Parts failing_parts(const Scheme& scheme) const { return parts_with(scheme, weights()); }
  [[nodiscard]] Method<Coefficient> failing_method(const Scheme& scheme) const {
    return method_of(failing_parts(scheme), weights());
  }

  /// Empty where the file cannot be read with this value, or gives a scheme of another shape.
  std::optional<Scheme> scheme_with(const Coefficient& value) {
    if (--readings_left_ < 0) return std::nullopt;
    try {
      Scheme scheme = parameter_.scheme_with(value);
      if (failing_parts(scheme).size() != failure_.method.size() ||
          scheme.stages() != failure_.method.front().stages()) {
        return std::nullopt;
      }
      return scheme;
    } catch (const InputError&) {
      return std::nullopt;
    }
  }

  std::optional<Scheme> scheme_with(const Real& value) {
    if (abs(value) > 1e12) return std::nullopt;
    return scheme_with(Coefficient(decimal_text(rational_of(value), trial_digits)));
  }

  std::optional<Real> pivot_residual(const Pivot& pivot, const Real& value) {
    const std::optional<Scheme> scheme = scheme_with(value);
    if (!scheme) return std::nullopt;
    const Method<Real> method = map_method(failing_method(*scheme), to_real);
    return weights_of(method, forest_).residual(method[pivot.part].b, pivot.tree);
  }

  const OrderFailure& failure_;
  const SchemeParameter& parameter_;
  const Forest& forest_;
  int& readings_left_;
};

}  // namespace

RepairSearch find_parameter_repairs(const OrderFailure& failure, int order, const Forest& forest,
                                    const Pivot& pivot, double allowance) {
  RepairSearch search;
  search.parameter = true;
  int readings_left =
      std::min(most_readings, static_cast<int>(entries_to_read / entries_of(failure.method).size()));
  const int digits = std::min(trial_digits, 4 + static_cast<int>(std::round(-std::log10(allowance))));
  for (const SchemeParameter& parameter : failure.parameters) {
    ParameterTrials trials(failure, parameter, forest, readings_left);
    if (!trials.sets_several_entries()) continue;
    const Real written = to_real(parameter.value);
    // A condition can have several roots, of which only one meets the other conditions too.
    for (const Real& start : {written, Real(-written), Real(written / 2), Real(2 * written + 1)}) {
      const std::optional<Real> root = trials.solve(pivot, start, Real(std::max(allowance * 1e-12, 1e-50)));
      if (!root) continue;
      const Rational meant = rational_of(*root);
      const std::optional<Rational> fraction = simple_fraction_near(meant, Rational(allowance));
      const Coefficient value(fraction ? fraction->str() : decimal_text(meant, digits));
      const double left = trials.worst_residual(value, order);
      if (left > allowance) continue;
      if (search.repairs.empty()) search.within_rounding = is_rounding_of(parameter.value, meant, allowance);
      search.repairs.push_back({parameter.name, parameter.value.text(), value.text(), left});
      break;
    }
  }
  return search;
}

}  // namespace tabopt::analysis
