#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include <tabopt/tableau/error.hpp>

namespace tabopt::optimizer {

inline void require(bool condition, const std::string& reason) {
  if (!condition) throw InputError(reason);
}

/// A field as messages name it: "min-lambda" becomes `min_lambda`.
inline std::string mention(std::string_view field) {
  std::string name(field);
  std::ranges::replace(name, '-', '_');
  return "`" + name + "`";
}

}  // namespace tabopt::optimizer
