#include "design/constraint.hpp"

#include <cmath>

namespace tabopt::optimizer {

std::vector<const Constraint*> constraints_of(const Specification& spec) {
  std::vector<const Constraint*> all;
  for (const Constraint* standing : spec.standing) {
    if (standing->applies(spec)) all.push_back(standing);
  }
  for (const auto& own : spec.constraints) all.push_back(own.get());
  for (const auto& own : spec.estimate_constraints) all.push_back(own.get());
  return all;
}

void add_interval(const Traced& value, const Interval& range, TracedRows& out) {
  if (std::isfinite(range.lower)) out.push_back(value - range.lower);
  if (std::isfinite(range.upper)) out.push_back(range.upper - value);
}

}  // namespace tabopt::optimizer
