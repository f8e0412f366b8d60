#include "design/constraint.hpp"

#include <array>
#include <cmath>

#include "properties/properties.hpp"

namespace tabopt::optimizer {

std::span<const Property> all_properties() {
  // The embedded and dense weights come after the structure that they follow.
  static const std::array properties = {structure_property,   low_storage_property,  interval_property,
                                        joint_limit_property, explicit_ssp_property, parachute_property,
                                        embedded_property,    dense_property};
  return properties;
}

std::vector<const Constraint*> constraints_of(const Specification& spec) {
  std::vector<const Constraint*> all = {&simplifying_constraint(), &order_constraint()};
  if (spec.layout.dense_degree > 0) all.push_back(&dense_order_constraint());
  if (spec.certificate == Certificate::tvd) all.push_back(&tvd_constraint());
  if (spec.certificate == Certificate::ssp) all.push_back(&ssp_constraint());
  all.insert(all.end(), {&abscissa_constraint(), &stability_constraint()});
  for (const auto& own : spec.constraints) all.push_back(own.get());
  for (const auto& own : spec.estimate_constraints) all.push_back(own.get());
  return all;
}

void add_interval(const Traced& value, const Interval& range, TracedRows& out) {
  if (std::isfinite(range.lower)) out.push_back(value - range.lower);
  if (std::isfinite(range.upper)) out.push_back(range.upper - value);
}

}  // namespace tabopt::optimizer
