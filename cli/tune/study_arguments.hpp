#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/optimizer/rank.hpp>
#include <tabopt/solver/ode_cases.hpp>
#include <tabopt/solver/program_equation.hpp>

#include "support/command.hpp"

namespace tabopt::cli {

/// What `rank` and `tune` are told of the equation: a built-in case or the user's program, and the error.
class StudyArguments {
 public:
  struct Prepared {
    std::unique_ptr<Equation> equation;
    std::vector<std::string> warnings;  ///< Of the user's program.
  };

  void add_to(Command& command, StudyOptions& options);

  /// Completes the options, and tries a program out. Without --family a program runs schemes of the kind of
  /// `model`, if there is one.
  [[nodiscard]] Prepared prepare(StudyOptions& options, const Scheme* model) const;

  [[nodiscard]] ProgramSchemeFormat scheme_format() const { return program_.scheme_format; }

 private:
  [[nodiscard]] Prepared prepare_case(const OdeCase& ode_case, const StudyOptions& options) const;
  [[nodiscard]] Prepared prepare_program(const StudyOptions& options, const Scheme* model) const;

  const Command* command_ = nullptr;
  const OdeCase* case_ = nullptr;
  OdeParameters parameters_;
  std::optional<int> cells_;
  std::optional<int> start_count_;
  ProgramDefinition program_;
  std::vector<double> time_span_;
  std::optional<std::string> scales_;
};

}  // namespace tabopt::cli
