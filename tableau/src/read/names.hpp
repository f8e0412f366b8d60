#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The words that people use for the parts of a scheme.
namespace tabopt::reading {

enum class Role : std::uint8_t { unknown, explicit_part, implicit_part };

/// The role that a single word such as "Explicit", "DIRK" or "nonstiff" stands for.
Role role_of_word(std::string_view word);

/// What the latest heading says about the tableaux that follow it.
class Heading {
 public:
  /// Takes note of a line of prose. One that mentions no role changes nothing.
  void read(std::string_view prose);

  struct Label {
    Role role = Role::unknown;
    bool firm = false;  ///< False when the heading named both roles, and only their order is known.
  };
  /// The label of the next tableau, which uses it up.
  Label take();

 private:
  std::vector<Role> roles_;
  bool firm_ = false;
};

enum class Slot : std::uint8_t { matrix, weights, embedded, abscissae };

/// A name such as Ae, b_hat, A~, implicit.c or bembedt, taken apart.
struct ArrayName {
  Slot slot = Slot::matrix;
  Role role = Role::unknown;
  std::string marks;  ///< One character each: ~ ^ * or a digit.
};

std::optional<ArrayName> array_name(std::string_view name);

/// The key of the JSON format that `name` stands for, among those that hold a claim, the blend or a title.
std::optional<std::string_view> setting_key(std::string_view name);

}  // namespace tabopt::reading
