#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>

#include "support/command.hpp"

namespace tabopt {
struct OdeCase;
}

namespace tabopt::cli {

using AnyCase = std::variant<AdvectionCase, EulerCase, const OdeCase*>;

/// In the order of AnyCase.
enum class CaseKind : std::uint8_t { advection, euler, ode };

/// The word for a mode in --mode, in the ending of a scheme's name, and in JSON.
std::string_view mode_name(SolveMode mode);

/// A scheme as the user names it: "SCHEME", or "SCHEME:MODE". A file of the whole name wins.
struct SchemeName {
  explicit SchemeName(const std::string& text);

  std::string where;
  std::optional<SolveMode> mode;
};

/// The options that set a problem and its discretisation, for every command that runs the solvers.
/// The command adds those for the scheme, the grid, the steps and epsilon itself, as it may take one of each
/// or several.
class CaseArguments {
 public:
  /// Whether flows may start from a file, and go without a reference.
  enum class Start : std::uint8_t { any, case_only };

  /// Declares CASE, and then the groups of options. This object must outlive the command's run.
  void add_to(Command& command, Start start);

  [[nodiscard]] const AnyCase& problem() const { return problem_; }
  [[nodiscard]] CaseKind kind() const { return static_cast<CaseKind>(problem_.index()); }
  [[nodiscard]] std::string case_name() const;
  [[nodiscard]] std::optional<double> final_time() const { return final_time_; }
  [[nodiscard]] std::optional<double> time_limit() const { return time_limit_; }

  /// Throws InputError if the user gave one of these options and the case is not of one of these kinds.
  void only_for(const std::vector<CaseKind>& kinds, const std::vector<std::string>& names) const;

  /// The same for all the options of this class.
  void check() const;

  /// Reads the scheme and --candidate.
  [[nodiscard]] Method method(const SchemeName& scheme) const;

  /// The library's options, but for the method, the cells and epsilon. They read --initial and
  /// --restart.
  [[nodiscard]] AdvectionOptions advection_options() const;
  [[nodiscard]] EulerOptions euler_options() const;

 private:
  void add_advection_options(Command& command);
  void add_euler_options(Command& command);
  void add_start_options(Command& command);
  [[nodiscard]] std::optional<StepRule> step_rule() const;
  [[nodiscard]] std::optional<Flow> start() const;

  const Command* command_ = nullptr;
  Start start_ = Start::any;
  AnyCase problem_;
  SolveMode mode_ = SolveMode::mood;
  std::optional<std::string> candidate_;
  std::optional<EulerSpace> space_;
  std::optional<double> final_time_;
  std::optional<double> time_limit_;
  bool no_reuse_ = false;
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

/// Throws InputError if the user gave one of these options.
void refuse_options(const Command& command, const std::vector<std::string>& names, const std::string& reason);

/// Throws InputError, which names `option`, unless `count` is positive.
std::size_t positive_count(const std::string& option, int count);

}  // namespace tabopt::cli
