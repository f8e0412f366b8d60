#pragma once

#include <cstdio>

#include <nlohmann/json.hpp>

#include <tabopt/tableau/detail/json_values.hpp>

namespace tabopt::cli {

using Json = nlohmann::ordered_json;

inline constexpr auto json_number = detail::number_in_json<Json>;

inline void print_json(const Json& object) {
  std::puts(detail::json_text(object).c_str());
}

}  // namespace tabopt::cli
