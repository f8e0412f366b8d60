#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <tabopt/solver/run.hpp>

#include "support/plot.hpp"

namespace tabopt::cli {

enum class Norm { l1, l2, linf };

/// One scheme on one grid.
struct Trial {
  std::size_t cells = 0;        ///< Along x.
  std::size_t total_cells = 0;  ///< Of the whole grid.
  RunSummary run;
  std::vector<ErrorNorms> errors{};   ///< One for each of Study::fields; empty after a breakdown.
  std::optional<double> lambda{};     ///< In 1D.
  std::optional<double> overshoot{};  ///< In 1D: the most by which w left its bounds, over the wave's height.

  /// Implicit solves times cells. Unlike seconds, it is the same on every machine.
  [[nodiscard]] double work() const {
    return static_cast<double>(run.implicit_solves) * static_cast<double>(total_cells);
  }
};

/// One scheme on all grids, the coarsest first.
struct Contender {
  std::string label;   ///< As the user named it.
  std::string method;  ///< What was run.
  std::vector<Trial> trials{};

  /// Whether no run broke down.
  [[nodiscard]] bool ok() const;
};

struct Study {
  std::string case_name;
  std::vector<std::string> fields;
  Norm norm = Norm::l1;  ///< Of the table, the ranking and the plot. CSV and JSON hold all three.
  std::vector<Contender> contenders{};

  [[nodiscard]] bool ok() const;
};

/// The errors, orders and costs of each scheme, and then the ranking at equal work.
std::string study_text(const Study& study);

/// A line for each scheme, grid and field.
std::string study_csv(const Study& study);

void print_study_json(const Study& study, const std::vector<std::string>& files);

/// For each field, the error against the cells, the work and the seconds. Empty when no error is positive.
std::optional<Figure> study_figure(const Study& study);

/// log(coarse error / fine error) / log(refinement). Empty unless both errors are positive.
std::optional<double> observed_order(double coarse_error, double fine_error, double refinement);

}  // namespace tabopt::cli
