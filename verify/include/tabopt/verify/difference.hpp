#pragma once

#include <optional>
#include <string>
#include <vector>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct EntryDifference {
  std::string entry;  ///< Such as "explicit a53", counted as in the first scheme.
  Coefficient first;
  Coefficient second;
  double difference = 0;  ///< The second minus the first.
};

struct SchemeDifference {
  /// Whether they are one method: they take the same step, and whatever else both give (embedded and dense
  /// weights, theta, lambda) agrees too. Unused, repeated and reordered stages do not matter.
  bool same = false;
  /// Those that differ by more than the tolerance. Empty where the stages do not correspond.
  std::vector<EntryDifference> entries;
  std::optional<double> largest;   ///< The largest difference of all, where the stages correspond.
  std::vector<std::string> notes;  ///< Differences that are not of entries, such as the number of stages.
};

SchemeDifference compare_schemes(const Scheme& first, const Scheme& second, double tolerance = 1e-12);

/// A scheme of the catalogue that a given one equals, or nearly equals.
struct CatalogueMatch {
  std::string name;      ///< In the catalogue.
  std::string title;     ///< The name in its file.
  std::string part;      ///< "explicit" or "implicit" when a single method is that part of a pair.
  bool swapped = false;  ///< Whether b is the catalogue's embedded weights.
  bool equal = false;    ///< Whether A and b agree to the tolerance.
  double distance = 0;   ///< The largest difference in A and b.
  /// The few entries that differ by more than rounding would explain, with the catalogue's second.
  std::vector<EntryDifference> entries;
};

/// The nearest match. A scheme is near when all its entries are within 1e-3, or all but one or two.
std::optional<CatalogueMatch> find_in_catalogue(const Scheme& scheme, double tolerance = 1e-12);

}  // namespace tabopt
