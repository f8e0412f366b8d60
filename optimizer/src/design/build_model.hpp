#pragma once

#include <functional>
#include <span>
#include <vector>

#include "design/objective_function.hpp"
#include "design/specification.hpp"
#include "numerics/model.hpp"

namespace tabopt::optimizer {

/// A scheme in terms of some coordinates, with the constraints that only these coordinates need.
struct Substitution {
  std::vector<Traced> entries;
  std::vector<Traced> equalities;
  std::vector<Traced> inequalities;
  bool implies_certificate = false;  ///< The TVD or SSP inequalities hold throughout these coordinates.
};

/// For coordinates in which the specification's linear structure and bounds are constraints like any other.
void add_structure(const Specification& spec, Substitution& substitution);

/// Adds a specification's objective and constraints to a substitution, and drops the rows
/// that hold identically.
Model build_model(const Specification& spec, std::vector<Interval> bounds,
                  const std::function<Substitution(std::span<const Traced>)>& substitution);

}  // namespace tabopt::optimizer
