#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include <tabopt/tableau/expression.hpp>

namespace tabopt::reading {

/// A JSON value that keeps numbers as they were written, and keys in file order.
struct JsonNode {
  enum class Kind { literal, number, string, array, object };

  Kind kind = Kind::literal;
  std::string key;   ///< Within the parent object.
  std::string text;  ///< Of a literal, a number or a string.
  std::vector<JsonNode> children;

  /// Null if there is none with this key.
  [[nodiscard]] const JsonNode* child(std::string_view name) const {
    const auto found = std::ranges::find_if(children, [&](const JsonNode& node) { return node.key == name; });
    return found == children.end() ? nullptr : &*found;
  }
};

/// Throws InputError with the line and column of a syntax error, and on repeated keys and deep nesting.
JsonNode parse_json_tree(std::string_view text);

bool is_valid_json(std::string_view text);

/// A number, or an expression in a string. Throws InputError with the place.
Coefficient json_number(const JsonNode& node, const std::string& place, WorkBudget& budget);

/// The value as JSON text on one line.
std::string dump_json_tree(const JsonNode& node);

}  // namespace tabopt::reading
