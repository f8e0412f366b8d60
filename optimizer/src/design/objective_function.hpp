#pragma once

#include <optional>
#include <vector>

#include "design/specification.hpp"
#include "numerics/penalty.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// What a search maximises.
class ObjectiveFunction {
 public:
  virtual ~ObjectiveFunction() = default;

  [[nodiscard]] virtual Traced score(const Specification& spec, const std::vector<Traced>& entries) const = 0;

  /// The score of a scheme whose objective, as users know it, is 1. It is negative for what is minimised.
  [[nodiscard]] virtual double scale() const { return 1; }

  /// Added to the score, to choose among schemes that the objective does not tell apart.
  [[nodiscard]] virtual Traced preference(const Specification& /*spec*/,
                                          const std::vector<Traced>& /*entries*/) const {
    return {};
  }

  /// Whether the score depends on nothing but the stability function of the implicit tableau.
  [[nodiscard]] virtual bool reads_only_implicit_r() const { return false; }

  /// Terms whose sum of squares is least where the score is highest, if there are such.
  [[nodiscard]] virtual std::vector<Traced> residuals(const Specification& /*spec*/,
                                                      const std::vector<Traced>& /*entries*/) const {
    return {};
  }
  [[nodiscard]] virtual Penalty penalty() const { return {}; }

  /// The objective of a certified scheme, where its own digits say more than the score does.
  [[nodiscard]] virtual std::optional<double> value(const Specification& /*spec*/,
                                                    const Scheme& /*scheme*/) const {
    return std::nullopt;
  }
};

/// For the errors of runs, in which an order condition that is missed by 1e-5 shows as much as the scheme's
/// own terms.
inline constexpr Penalty penalty_for_runs{.first_weight = 1e4, .needs_feasible_start = true};

/// Rounds off the length's corner at 0, which the error norm reaches when the next order is attainable.
Traced smoothed_length(const std::vector<Traced>& terms);

/// Minimises the length of its residuals.
class LeastSquaresObjective : public ObjectiveFunction {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const final;
};

}  // namespace tabopt::optimizer
