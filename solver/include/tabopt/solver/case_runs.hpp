#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <tabopt/solver/case_request.hpp>
#include <tabopt/solver/ode_study.hpp>

// The commands `solve` and `compare` as functions, with their reports.
//
//     const SolvedCase solved = solve_case({.problem = AdvectionCase::square, .mode = SolveMode::repair});
//     std::puts(render_text(solved).c_str());

namespace tabopt {

/// How runs keep in touch with their caller.
struct CaseHooks {
  std::function<void(const std::string& warning)> warn = [](const std::string&) {};
  /// Gives the handler of one run. The label is empty where there is only one.
  std::function<ProgressHandler(const std::string& label)> watch = [](const std::string&) {
    return ProgressHandler();
  };
  /// At each of CaseRequest::snapshots. `method` is as in SolvedCase.
  std::function<void(const Flow& flow, const std::string& method)> on_snapshot = [](const Flow&,
                                                                                    const std::string&) {};
  /// Once this passes, the run stops with what it has.
  Deadline deadline{};
};

struct SolvedOde : OdeSummary {
  const OdeCase* ode_case = nullptr;
  OdeParameters parameters{};
  OdeStepping stepping{};
  State reference{};  ///< Empty when there is none.
};

struct SolvedCase {
  AnyCase problem{};
  std::variant<AdvectionSummary, EulerSummary, SolvedOde> summary{};
  std::string method{};  ///< What was run, such as "ARS(4,4,3) under MOOD".
  SolveMode mode = SolveMode::unlimited;
  AdvectionSpace space = AdvectionSpace::third;  ///< Of an advection case.
  std::vector<std::string> files{};              ///< That the caller has written, for the reports to list.

  [[nodiscard]] const RunSummary& run() const;
};

/// Throws InputError for a request that cannot be run. A run that breaks down or is stopped returns its last
/// good state.
SolvedCase solve_case(CaseRequest request, const CaseHooks& hooks = {});

std::string render_text(const SolvedCase& solved, std::size_t width = 100);
std::string render_json(const SolvedCase& solved);

/// The final state, or the path of an ODE if that was kept.
std::string render_csv(const SolvedCase& solved);

/// The same as a plot. `field` and `view` are for a flow.
plot::Figure solution_figure(const SolvedCase& solved, std::optional<Field> field = {},
                             std::optional<FlowView> view = {});

/// Throws InputError unless a state of this kind can be written in the form that the path's extension names.
void check_state_form(CaseKind kind, const std::string& path);

/// What is said of a compared scheme besides its figures.
struct ComparedScheme {
  std::string name;
  std::string label;
  SolveMode mode = SolveMode::unlimited;
  std::string method{};  ///< What was run.
  std::string advice{};  ///< For when it loses by its fallbacks.
};

struct CaseComparison {
  AnyCase problem{};
  std::vector<ComparedScheme> schemes{};
  study::Norm norm =
      study::Norm::l1;  ///< Of the table, the ranking and the plots. CSV and JSON hold all three.
  std::vector<study::Contender> contenders{};  ///< In advection and flows: one for each scheme.
  study::OdeStudy ode{};                       ///< In an ODE case.
  std::vector<std::string> failures{};         ///< Why runs did not finish, in sentences for a user.
  std::vector<std::string> files{};            ///< As in SolvedCase.

  [[nodiscard]] bool ok() const { return failures.empty(); }
};

/// Throws InputError, before any run, if one cannot be made. A run that breaks down does not stop the others.
CaseComparison compare_on_case(CaseRequest request, const CaseHooks& hooks = {});

/// The errors, orders and costs of each scheme, and then the ranking at equal work.
std::string render_text(const CaseComparison& comparison, std::size_t width = 100);
std::string render_json(const CaseComparison& comparison);

/// A line for each scheme, run and field.
std::string render_csv(const CaseComparison& comparison);

/// The errors against the work. It has no panels when no run has a positive error.
plot::Figure error_figure(const CaseComparison& comparison);

/// The first field of the finest runs, against the reference. It has no panels when none of them finished, or
/// in an ODE case.
plot::Figure solution_figure(const CaseComparison& comparison);

}  // namespace tabopt
