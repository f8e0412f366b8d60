#pragma once

#include <span>
#include <string_view>

namespace tabopt {

struct RightHandSideFile {
  std::string_view name;
  std::string_view text;
};

/// The files of the folder right_hand_sides/, which the build embeds.
std::span<const RightHandSideFile> right_hand_side_files();

}  // namespace tabopt
