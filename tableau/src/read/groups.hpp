#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "read/listing.hpp"
#include "read/names.hpp"

namespace tabopt::reading {

struct Member {
  std::size_t variable = 0;
  std::optional<CodeName> name{};
  std::optional<std::string_view> key{};  ///< Of the JSON format, for a claim or a title.
  bool adopted = false;                   ///< Only its place, and not its name, ties it to the group.
};

/// The variables of one method or pair.
struct Group {
  std::size_t scope = 0;
  std::size_t line = 0;
  std::string label;
  std::vector<Member> members{};
  bool needs_weights = false;  ///< The file has weights that may be meant for it.
  Role role = Role::unknown;   ///< Set when this and `partner` are the parts of a pair.
  std::vector<Group> partner{};
  bool lacks_matrix = false;  ///< Its first member is the weights, and no matrix was found beside them.
};

/// Sorts the variables by their scope, by the method's name within theirs, and by where a name is set anew.
std::vector<Group> groups_of(const Listing& listing);

}  // namespace tabopt::reading
