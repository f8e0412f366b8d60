#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "design/specification.hpp"
#include "numerics/penalty.hpp"
#include "numerics/tape.hpp"

namespace tabopt::optimizer {

/// What a search maximises.
class Goal {
 public:
  virtual ~Goal() = default;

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

/// Minimises the length of its residuals.
class LeastSquaresGoal : public Goal {
 public:
  [[nodiscard]] Traced score(const Specification& spec, const std::vector<Traced>& entries) const final;
};

struct ObjectiveDefinition {
  Objective objective;
  std::string_view name;
  bool needs_blend = false;
  bool has_reach = false;  ///< See Layout.
  /// May add to the specification what the objective needs.
  std::shared_ptr<const Goal> (*goal)(const Problem& problem, Specification& spec) = nullptr;
  /// Throws InputError with the reason if the problem does not suit it.
  void (*check)(const Problem& problem) = nullptr;
};

std::span<const ObjectiveDefinition> all_objectives();
const ObjectiveDefinition& definition_of(Objective objective);

std::shared_ptr<const Goal> sum_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> weight_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> radius_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> error_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> real_interval_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> imaginary_interval_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> step_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> stiff_error_goal(const Problem& problem, Specification& spec);
std::shared_ptr<const Goal> wave_goal(const Problem& problem, Specification& spec);

/// The last theta, or the weight of a pair's own parachute. It needs a TVD certificate.
Traced last_weight(const Specification& spec, const std::vector<Traced>& entries);

void check_reach(const Problem& problem);
void check_stiff_error(const Problem& problem);
void check_wave(const Problem& problem);

}  // namespace tabopt::optimizer
