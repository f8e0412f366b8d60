#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "analyses.hpp"

namespace tabopt::analysis {

/// The stages of two methods that correspond.
using Alignment = std::pair<std::vector<std::size_t>, std::vector<std::size_t>>;

/// All stages where there are as many, or else those that the updates use. Empty if those differ in number.
std::optional<Alignment> align(const Method<Coefficient>& first, const Method<Coefficient>& second);

/// Collects the entries that differ by more than a tolerance.
struct Comparison {
  double tolerance = 0;
  std::vector<EntryDifference> entries{};
  double largest = 0;
  std::size_t count = 0;  ///< Of the entries that are not 0 in both.

  void add(const Coefficient& first, const Coefficient& second, const std::function<std::string()>& name);
  void add(const std::string& name, const std::vector<Coefficient>& first,
           const std::vector<Coefficient>& second, const Alignment& stages);
  void add(const std::string& part, const Tableau<Coefficient>& first, const Tableau<Coefficient>& second,
           const Alignment& stages);
};

}  // namespace tabopt::analysis
