#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

using AnyCase = std::variant<AdvectionCase, EulerCase>;

/// The options that set a problem and its discretisation, for every command that runs the solvers.
/// The command adds those for the scheme and the grid itself, as it may take one of each or several.
class CaseArguments {
 public:
  /// Declares CASE, and then the groups of options. This object must outlive the command's run.
  void add_to(Command& command);

  [[nodiscard]] bool is_advection() const { return std::holds_alternative<AdvectionCase>(problem_); }
  [[nodiscard]] std::string case_name() const;

  /// The library's options, but for Method::scheme and the cells. They read --candidate, --initial and
  /// --restart, and throw InputError for an option that does not belong to the case.
  [[nodiscard]] AdvectionOptions advection_options() const;
  [[nodiscard]] EulerOptions euler_options() const;

  /// The files given to --candidate and --initial.
  [[nodiscard]] std::vector<std::string> input_files() const;

 private:
  void add_advection_options(Command& command);
  void add_euler_options(Command& command);
  [[nodiscard]] Method method() const;
  [[nodiscard]] std::optional<StepRule> step_rule() const;
  [[nodiscard]] std::optional<Flow> start() const;

  const Command* command_ = nullptr;
  AnyCase problem_;
  SolveMode mode_ = SolveMode::mood;
  std::optional<std::string> candidate_;
  std::optional<EulerSpace> space_;
  std::optional<double> final_time_;
  bool no_limiter_ = false;
  bool upwind_implicit_ = false;
  bool no_reference_ = false;
  std::optional<double> cfl_;
  std::optional<double> acoustic_cfl_;
  std::optional<double> dt_;
  std::optional<Boundary> boundary_;
  std::vector<double> velocity_;
  std::optional<std::string> initial_;
  std::optional<std::string> restart_;
  AdvectionOptions advection_;  ///< Holds the options that need no translation.
  EulerOptions euler_;
};

/// Throws InputError if the user gave one of these options, which the case cannot take.
void refuse_options(const Command& command, const std::vector<std::string>& names, const std::string& reason);

}  // namespace tabopt::cli
