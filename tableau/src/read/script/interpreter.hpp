#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "read/script/values.hpp"

namespace tabopt::reading {

/// What a name held when it was overwritten, or when the script ended.
struct ScriptVariable {
  std::string name;
  std::size_t line = 0;  ///< Where it was first set.
  ScriptValue value;
  std::string error;    ///< Why it has no value, with the line; empty if it has one.
  std::string comment;  ///< The last comment or title before it that names a role.
  bool used = false;    ///< A later statement reads it.
  bool overwritten = false;
};

/// Runs the assignments of a script and skips its other statements. A statement that cannot be evaluated
/// spoils only the names that depend on it. Throws InputError on loops and branches, and past limits.hpp.
std::vector<ScriptVariable> run_script(std::string_view text);

}  // namespace tabopt::reading
