#include "design/user_formula.hpp"

#include <cmath>
#include <limits>

#include <fmt/format.h>

#include <tabopt/tableau/spelling.hpp>

#include "design/messages.hpp"
#include "numerics/cutoff.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {
namespace {

/// A callback as a function of the rows of A and then b, for each tableau in turn.
class Differenced final : public Routine {
 public:
  Differenced(std::string name, Callback callback, const Tableaux<Traced>& shape, std::vector<bool> varies)
      : name_(std::move(name)),
        callback_(std::move(callback)),
        stages_(shape.stages()),
        has_explicit_(shape.has_explicit()),
        has_implicit_(shape.has_implicit()),
        varies_(std::move(varies)) {}

  [[nodiscard]] std::size_t outputs() const override { return callback_.outputs; }

  void run(std::span<const double> arguments, std::span<double> values,
           std::span<double> jacobian) const override {
    std::vector<double> x(arguments.begin(), arguments.end());
    const Outputs here = evaluate(x);
    std::ranges::fill(jacobian, 0);
    if (!here) {
      std::ranges::fill(values, std::numeric_limits<double>::quiet_NaN());
      return;
    }
    std::ranges::copy(*here, values.begin());
    for (std::size_t j = 0; j < x.size() && !jacobian.empty(); ++j) {
      if (!varies_[j]) continue;
      const double step = callback_.difference * std::max(1.0, std::abs(x[j]));
      x[j] = arguments[j] + step;
      const Outputs above = evaluate(x);
      x[j] = arguments[j] - step;
      const Outputs below = evaluate(x);
      x[j] = arguments[j];
      // Beside a point that fails the difference is one-sided, and between two it is 0.
      const std::vector<double>& high = above ? *above : *here;
      const std::vector<double>& low = below ? *below : *here;
      for (std::size_t i = 0; i < values.size(); ++i)
        jacobian[i * x.size() + j] = (high[i] - low[i]) / (above && below ? 2 * step : step);
    }
  }

 private:
  using Outputs = std::optional<std::vector<double>>;

  [[nodiscard]] Outputs evaluate(std::span<const double> x) const {
    check_cutoff();
    const auto finite = [](double value) { return std::isfinite(value); };
    if (!std::ranges::all_of(x, finite)) return std::nullopt;
    const std::size_t size = stages_ * (stages_ + 1);
    Outputs found =
        callback_.evaluate({has_explicit_ ? std::optional(tableau_from(x.first(size))) : std::nullopt,
                            has_implicit_ ? std::optional(tableau_from(x.last(size))) : std::nullopt});
    if (found && found->size() != outputs())
      throw InputError(
          excerpt(name_),
          fmt::format("the callback returned {} numbers, and its `outputs` is {}", found->size(), outputs()));
    if (found && !std::ranges::all_of(*found, finite)) found.reset();
    return found;
  }

  [[nodiscard]] Tableau<double> tableau_from(std::span<const double> x) const {
    const std::span<const double> b = x.last(stages_);
    Tableau<double> tableau{Matrix<double>(stages_), {b.begin(), b.end()}};
    for (std::size_t k = 0; k < stages_ * stages_; ++k) tableau.a(k / stages_, k % stages_) = x[k];
    return tableau;
  }

  std::string name_;
  Callback callback_;
  std::size_t stages_;
  bool has_explicit_;
  bool has_implicit_;
  std::vector<bool> varies_;  ///< The family's zeros cost no evaluations.
};

}  // namespace

Formula<Traced> traced_callback(const std::string& name, Callback callback) {
  require(callback.evaluate && callback.outputs > 0 && callback.difference > 0 &&
              std::isfinite(callback.difference),
          excerpt(name) + ": a callback needs `evaluate`, at least one output and a positive `difference`");
  return [name, callback = std::move(callback)](const Tableaux<Traced>& scheme) {
    std::vector<Traced> arguments;
    const auto append = [&](const Tableau<Traced>& tableau) {
      for (std::size_t i = 0; i < tableau.stages(); ++i)
        std::ranges::copy(tableau.a.row(i), std::back_inserter(arguments));
      std::ranges::copy(tableau.b, std::back_inserter(arguments));
    };
    if (scheme.has_explicit()) append(scheme.explicit_part());
    if (scheme.has_implicit()) append(scheme.implicit_part());
    std::vector<bool> varies = map_entries(arguments, [](const Traced& x) { return !x.is_constant(); });
    return Tape::call(std::make_shared<Differenced>(name, callback, scheme, std::move(varies)), arguments);
  };
}

}  // namespace tabopt::optimizer
