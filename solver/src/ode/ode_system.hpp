#pragma once
#include "ode/term.hpp"
namespace tabopt::ode {
class OdeSystem {
 public:
  explicit OdeSystem(const OdeProblem& problem) : problem_(&problem) { check_problem(problem); }
  [[nodiscard]] const OdeProblem& problem() const { return *problem_; }
  [[nodiscard]] std::size_t size() const { return problem_->initial.size(); }
  [[nodiscard]] bool has_implicit_term() const { return problem_->f_implicit || problem_->linear.size() > 0; }

 private:
  const OdeProblem* problem_;
};
}  // namespace tabopt::ode
