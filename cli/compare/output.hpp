#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/solver/method.hpp>
#include <tabopt/solver/study.hpp>

#include "support/plot.hpp"

namespace tabopt::cli {

/// What is said of a contender besides its figures.
struct Description {
  SolveMode mode = SolveMode::mood;
  std::string method;  ///< What was run.
  std::string advice;  ///< For when it loses by its fallbacks; may be empty.
};

/// The runs of `compare`.
struct Comparison {
  std::string case_name;
  std::vector<std::string> fields;
  study::Norm norm =
      study::Norm::l1;  ///< Of the table, the ranking and the plots. CSV and JSON hold all three.
  std::vector<study::Contender> contenders{};
  std::vector<Description> descriptions{};  ///< One for each contender.

  [[nodiscard]] bool ok() const;
};

/// The errors, orders and costs of each scheme, and then the ranking at equal work.
std::string comparison_text(const Comparison& comparison);

/// A line for each scheme, run and field.
std::string comparison_csv(const Comparison& comparison);

void print_comparison_json(const Comparison& comparison, const std::vector<std::string>& files);

/// For each field, the error against the cells, the work and the seconds. Empty when no error is positive.
std::optional<Figure> error_figure(const Comparison& comparison);

/// The first field of the finest runs, against the reference. Empty when none of them finished.
std::optional<Figure> solution_figure(const Comparison& comparison);

}  // namespace tabopt::cli
