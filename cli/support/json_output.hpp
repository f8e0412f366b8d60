#pragma once

#include <cmath>
#include <cstdio>
#include <optional>

#include <nlohmann/json.hpp>

namespace tabopt::cli {

using Json = nlohmann::ordered_json;

/// JSON has no infinity, so it becomes the string "inf". An unknown value becomes null.
inline Json json_number(std::optional<double> x) {
  if (!x || std::isnan(*x)) return nullptr;
  if (std::isinf(*x)) return *x > 0 ? "inf" : "-inf";
  return *x;
}

inline void print_json(const Json& object) {
  std::puts(object.dump(2, ' ', false, Json::error_handler_t::replace).c_str());
}

}  // namespace tabopt::cli
