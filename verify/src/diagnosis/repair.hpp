#pragma once

#include <cstddef>
#include <vector>

#include "diagnosis/conditions.hpp"

namespace tabopt::analysis {

/// A place in a method. The row after the last of A holds the weights.
struct Entry {
  std::size_t part;
  std::size_t row;
  std::size_t column;
};

template <class AnyMethod>
auto& entry_at(AnyMethod& method, const Entry& entry) {
  auto& tableau = method[entry.part];
  return entry.row == tableau.stages() ? tableau.b[entry.column] : tableau.a(entry.row, entry.column);
}

/// Every place of the method.
std::vector<Entry> all_entries(const Method<Coefficient>& method);

/// Such as "explicit a53" or "implicit b_embedded2".
std::string entry_name(const Entry& entry, const OrderFailure& failure);

/// The condition that a repair is solved from, before all others are checked.
struct Pivot {
  std::size_t part = 0;
  std::size_t tree = 0;
  double residual = 0;
};

struct RepairSearch {
  std::vector<Repair> repairs;   ///< At most three, the likeliest first.
  bool within_rounding = false;  ///< Whether the likeliest stays within the rounding of its entry.
  bool complete = true;          ///< False when the budget ran out first.
  bool parameter = false;        ///< Whether the likeliest is of a parameter of the file.
};

/// Looks for one value whose change brings every residual through `order` down to `allowance`. The forest
/// holds those trees and the ones of the kept order. Needs a WorkingPrecision.
RepairSearch find_repairs(const OrderFailure& failure, int order, const Forest& forest, const Pivot& pivot,
                          double allowance);

/// The same among the file's parameters that set more than one entry. Needs a WorkingPrecision.
RepairSearch find_parameter_repairs(const OrderFailure& failure, int order, const Forest& forest,
                                    const Pivot& pivot, double allowance);

}  // namespace tabopt::analysis
