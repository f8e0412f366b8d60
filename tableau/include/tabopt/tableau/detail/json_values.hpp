#pragma once

#include <cmath>
#include <optional>
#include <string>

/// The conventions of tabopt's JSON reports. The JSON library's type is a parameter, so that no public header
/// includes that library.
namespace tabopt::detail {

/// JSON has no infinity, so it becomes the string "inf". An unknown value becomes null.
template <class Json>
Json number_in_json(std::optional<double> x) {
  if (!x || std::isnan(*x)) return nullptr;
  if (std::isinf(*x)) return *x > 0 ? "inf" : "-inf";
  return *x;
}

/// Indented, and without a line end. Bytes that are no UTF-8, as a path may hold, are replaced.
template <class Json>
std::string json_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

}  // namespace tabopt::detail
