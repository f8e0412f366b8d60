#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include <tabopt/tableau/deadline.hpp>
#include <tabopt/tableau/tableaux.hpp>

namespace tabopt {

/// One run of an explicit or diagonally implicit scheme, in equal steps.
struct RunRequest {
  const Tableaux<double>* scheme = nullptr;
  std::size_t start = 0;  ///< Which of the equation's starts the run belongs to.
  /// The state at `from`. When empty it is that start itself, and `from` is the equation's first time.
  std::span<const double> state{};
  double from = 0;
  double to = 1;
  std::size_t steps = 1;
};

struct RunOutcome {
  std::vector<double> state{};  ///< At the end, and finite. Empty if the run failed or was not made.
  std::string failure{};        ///< Why it failed, for a user. Empty if the deadline passed before its end.
};

/// Which terms of an equation there are, and so which schemes it is written for.
enum class Terms { both, explicit_only, implicit_only };

/// A user's equation with its starts, as a black box that runs schemes. It is all that `rank` and `tune` know
/// of it. `OdeEquation` and `ProgramEquation` of the solver library are two.
class Equation {
 public:
  struct Description {
    std::string name;  ///< For reports, and for telling one equation's checkpoint from another's.
    Terms terms = Terms::both;
    std::size_t starts = 1;
    double start_time = 0;
    double final_time = 1;
    /// Whether a run may begin at a state that another one returned, and end at any time. Otherwise every
    /// request is for the whole run from a start.
    bool resumes = true;
  };

  virtual ~Equation() = default;

  [[nodiscard]] virtual Description description() const = 0;

  /// One outcome for each request, in their order, and independent of `threads`, of which 0 means every core.
  /// A run that fails in any way costs only its own outcome. It returns soon after the deadline.
  virtual std::vector<RunOutcome> run(std::span<const RunRequest> requests, int threads,
                                      const Deadline& deadline) = 0;
};

}  // namespace tabopt
