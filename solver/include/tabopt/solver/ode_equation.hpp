#pragma once

#include <memory>
#include <string>
#include <vector>

#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/equation.hpp>

namespace tabopt {
namespace ode {
class OdeSystem;
}  // namespace ode

/// An OdeProblem with several starts, for `rank` and `tune`. Its functions are called from several threads at
/// once, unless those are asked for one thread. What they throw costs only that run.
class OdeEquation final : public Equation {
 public:
  /// Without `starts`, the problem's initial state is the only one. Throws InputError for what cannot run.
  explicit OdeEquation(OdeProblem problem, std::vector<State> starts = {}, std::string name = "the equation");

  [[nodiscard]] Description description() const override;
  std::vector<RunOutcome> run(std::span<const RunRequest> requests, int threads,
                              const Deadline& deadline) override;

 private:
  std::shared_ptr<const OdeProblem> problem_;
  std::shared_ptr<const ode::OdeSystem> system_;  ///< What all runs share of it.
  std::vector<State> starts_;
  std::string name_;
};

}  // namespace tabopt
