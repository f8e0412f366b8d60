#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/specification.hpp"
#include "numerics/model.hpp"
#include "objectives/objective.hpp"

namespace tabopt::optimizer {

/// A scheme in terms of some coordinates, with the constraints that only these coordinates need.
struct Chart {
  std::vector<Traced> entries;
  std::vector<Traced> equalities;
  std::vector<Traced> inequalities;
  const Constraint* implied = nullptr;  ///< Its inequalities hold throughout these coordinates.
};

/// For coordinates in which the specification's linear structure and bounds are constraints like any other.
void add_structure(const Specification& spec, Chart& chart);

/// Adds a specification's objective and constraints to a chart, and drops the rows
/// that hold identically.
Model build_model(const Specification& spec, std::vector<Interval> bounds,
                  const std::function<Chart(std::span<const Traced>)>& chart);

}  // namespace tabopt::optimizer
