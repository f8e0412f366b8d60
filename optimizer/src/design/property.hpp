#pragma once

#include <string_view>

#include "design/reading.hpp"

namespace tabopt::optimizer {

/// All that the commands know of one property. Its rows and its exact check are those of the Constraints that
/// these functions add. Each function may be absent.
struct Property {
  std::string_view name;     ///< As `improve --release` takes it.
  std::string_view meaning;  ///< What keeping it means.
  /// Keeps what a scheme has of the property, and returns whether it has any.
  bool (*read)(Reading& reading) = nullptr;
  /// Throws InputError with the reason if its options contradict the rest of the problem.
  void (*check)(const Problem& problem) = nullptr;
  /// Asks for what its options say.
  void (*impose)(const Problem& problem, Specification& spec) = nullptr;
};

}  // namespace tabopt::optimizer
