#pragma once

#include <string>
#include <vector>

#include <tabopt/solver/advection.hpp>
#include <tabopt/solver/euler.hpp>

namespace tabopt::cli {

/// The end of a method's name, such as " under MOOD".
std::string mode_phrase(SolveMode mode);

/// A short name for the method of a run, such as "ARS(4,4,3) under MOOD".
std::string method_label(SolveMode mode, const MethodPlan& plan);

/// Why a candidate is rejected often and what may help, in a clause.
std::string fallback_advice(SolveMode mode, const MethodPlan& plan);

/// What the user should know before a run starts.
std::vector<std::string> warnings_for(SolveMode mode, const AdvectionPlan& plan);
std::vector<std::string> warnings_for(SolveMode mode, const EulerPlan& plan);

struct ReportOptions {
  std::string case_name;
  SolveMode mode = SolveMode::mood;
  bool json = false;
  std::vector<std::string> files{};  ///< That were written.
  bool on_standard_error = false;    ///< For the text, when standard output holds the state.
};

/// Prints the result.
void print_report(const AdvectionSummary& summary, AdvectionSpace space, const ReportOptions& options);
void print_report(const EulerSummary& summary, const ReportOptions& options);

}  // namespace tabopt::cli
