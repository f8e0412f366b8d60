#pragma once

#include <string>

#include "tune/runner.hpp"

namespace tabopt::optimizer {

/// Whether more steps can mend runs that fail or disagree.
struct Prospect {
  bool resolved = false;  ///< More steps would not change this verdict.
  bool hopeless = false;  ///< No number of steps gives a reference.
  std::string cause{};    ///< Of that, for a user. Empty if runs fail at once, which their message explains.
};

/// Follows a whole run in short parts, for as long as each agrees with twice its steps. One that does not is
/// tried with ever shorter steps, down to those of a run of `most_steps`, to see whether it still fails. A
/// twin that differs by round-off shows chaos. It costs a few times the run, and the equation must resume.
Prospect prospect_of(Runner& runner, const RunRequest& whole, std::size_t most_steps,
                     const StudyOptions& options, const Deadline& deadline);

}  // namespace tabopt::optimizer
