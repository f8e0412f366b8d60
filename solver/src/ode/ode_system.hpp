#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include <tabopt/solver/ode.hpp>

#include "ode/factors.hpp"
#include "ode/pattern.hpp"

namespace tabopt::ode {

/// Which of a problem's functions a term adds up. The linear term belongs to the implicit part.
enum class Parts { none, explicit_part, implicit_part, both };

constexpr bool includes(Parts parts, Parts part) {
  return parts == part || parts == Parts::both;
}

/// How the Jacobian of some parts is put together.
struct JacobianPlan {
  bool differences_explicit = false;
  bool differences_implicit = false;
  std::optional<ColumnGroups> differences;  ///< If either holds.
  /// Of the sum, but for what the user's sparse Jacobian adds.
  std::shared_ptr<const Elimination> elimination;
};

/// A checked problem, with the analysis of its patterns that all its runs share. The problem must outlive it.
/// Any thread may call it, and no answer depends on earlier calls.
class OdeSystem {
 public:
  /// Throws InputError unless the problem has a term, a finite start, a time span and matrices that fit.
  explicit OdeSystem(const OdeProblem& problem);

  [[nodiscard]] const OdeProblem& problem() const { return *problem_; }
  [[nodiscard]] std::size_t size() const { return problem_->initial.size(); }
  [[nodiscard]] bool has_implicit_term() const { return can_evaluate_implicit_term() || problem_->solve; }
  [[nodiscard]] bool has_only_stage_solver() const {
    return problem_->solve && !can_evaluate_implicit_term();
  }

  /// Throws InputError if the Jacobian would not fit in memory.
  [[nodiscard]] const JacobianPlan& jacobian_plan(Parts parts) const;
  [[nodiscard]] std::shared_ptr<const Elimination> elimination_of(Pattern pattern) const;

 private:
  [[nodiscard]] bool can_evaluate_implicit_term() const {
    return problem_->f_implicit || problem_->linear.size() > 0;
  }
  [[nodiscard]] JacobianPlan plan_jacobian(Parts parts) const;

  const OdeProblem* problem_;
  mutable std::recursive_mutex mutex_;
  mutable std::array<std::unique_ptr<JacobianPlan>, 4> plans_;
  mutable std::vector<std::shared_ptr<const Elimination>> recent_;
};

}  // namespace tabopt::ode
