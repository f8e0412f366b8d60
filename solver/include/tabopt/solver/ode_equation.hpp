#pragma once

#include <string>
#include <vector>

#include <tabopt/solver/ode.hpp>
#include <tabopt/tableau/equation.hpp>

namespace tabopt {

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
  OdeProblem problem_;
  std::vector<State> starts_;
  std::string name_;
};

}  // namespace tabopt
