#include "ode/ode_system.hpp"

#include <cmath>
#include <string>
#include <utility>

#include <tabopt/tableau/error.hpp>

#include "ode/term.hpp"

namespace tabopt::ode {
namespace {

/// Beyond this many unknowns, a full Jacobian of f_explicit is not worth spoiling a sparse implicit one.
constexpr std::size_t most_unknowns_for_full_jacobian = 512;

void check_given_matrix(const std::string& name, const SparseMatrix& matrix, std::size_t size,
                        bool needs_values) {
  if (matrix.size() == 0 && matrix.columns.empty() && matrix.values.empty()) return;
  try {
    check_matrix(matrix, size, needs_values);
  } catch (const InputError& error) {
    throw InputError(name, error.what());
  }
  if (needs_values && std::isinf(max_norm(matrix.values))) throw InputError(name, "an entry is not finite");
}

Pattern stated_pattern(std::size_t size, const SparseMatrix& sparsity, std::optional<std::size_t> bandwidth) {
  if (sparsity.size() == 0) return {size, bandwidth.value_or(size)};
  Pattern pattern(size, 0);
  pattern.include(sparsity);
  return pattern;
}

}  // namespace

OdeSystem::OdeSystem(const OdeProblem& problem) : problem_(&problem) {
  if (problem.initial.empty() || std::isinf(max_norm(problem.initial))) {
    throw InputError("the initial value must hold at least one number, and only finite ones");
  }
  check_given_matrix("linear", problem.linear, size(), true);
  check_given_matrix("the explicit sparsity", problem.explicit_sparsity, size(), false);
  check_given_matrix("the implicit sparsity", problem.implicit_sparsity, size(), false);
  if (!problem.f_explicit && !has_implicit_term())
    throw InputError("a problem needs f_explicit or f_implicit, a linear term, or a stage solver");
  if (problem.implicit_jacobian && problem.sparse_jacobian)
    throw InputError("give a dense Jacobian or a sparse one, not both");
  if ((problem.explicit_bandwidth && problem.explicit_sparsity.size() > 0) ||
      (problem.implicit_bandwidth && problem.implicit_sparsity.size() > 0)) {
    throw InputError("give a bandwidth or a sparsity pattern, not both");
  }
  const double duration = problem.final_time - problem.start_time;
  if (!(duration > 0) || std::isinf(duration)) throw InputError("the final time must be after the start");
}

JacobianPlan OdeSystem::plan_jacobian(Parts parts) const {
  const OdeProblem& given = *problem_;
  const bool has_linear = includes(parts, Parts::implicit_part) && given.linear.size() > 0;
  const bool has_function = includes(parts, Parts::implicit_part) && given.f_implicit;
  const bool states_explicit = given.explicit_bandwidth || given.explicit_sparsity.size() > 0;
  const bool is_sparse =
      has_function ? given.sparse_jacobian || given.implicit_sparsity.size() > 0 : has_linear;
  JacobianPlan plan;
  // Without the Jacobian of f_explicit, the iteration converges in steps on which that term is not stiff.
  plan.differences_explicit = includes(parts, Parts::explicit_part) && given.f_explicit &&
                              (states_explicit || !is_sparse || size() <= most_unknowns_for_full_jacobian);
  plan.differences_implicit = has_function && !given.implicit_jacobian && !given.sparse_jacobian;
  Pattern pattern(size(), 0);
  const auto include_implicit = [&] {
    pattern.include(stated_pattern(size(), given.implicit_sparsity, given.implicit_bandwidth));
  };
  if (plan.differences_explicit)
    pattern = stated_pattern(size(), given.explicit_sparsity, given.explicit_bandwidth);
  if (plan.differences_implicit) include_implicit();
  if (plan.differences_explicit || plan.differences_implicit) plan.differences.emplace(pattern);
  if (has_function && given.implicit_jacobian) include_implicit();
  if (has_linear) pattern.include(given.linear);
  plan.elimination = elimination_of(std::move(pattern));
  return plan;
}

const JacobianPlan& OdeSystem::jacobian_plan(Parts parts) const {
  const std::scoped_lock lock(mutex_);
  std::unique_ptr<JacobianPlan>& plan = plans_.at(static_cast<std::size_t>(parts));
  if (!plan) plan = std::make_unique<JacobianPlan>(plan_jacobian(parts));
  return *plan;
}

std::shared_ptr<const Elimination> OdeSystem::elimination_of(Pattern pattern) const {
  constexpr std::size_t most_kept =
      4;  // A Jacobian that omits its zeros shows a few patterns as a run starts.
  const std::scoped_lock lock(mutex_);
  for (const auto& known : recent_) {
    if (known->pattern == pattern) return known;
  }
  if (recent_.size() == most_kept) recent_.erase(recent_.begin());
  return recent_.emplace_back(std::make_shared<const Elimination>(std::move(pattern)));
}

}  // namespace tabopt::ode
