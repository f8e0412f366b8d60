#pragma once

#include <string>
#include <string_view>

#include <tabopt/tableau/file_uses.hpp>

namespace tabopt::cli {

/// Writes the file atomically, or to standard output for "-".
void write_output(const std::string& path, std::string_view content);

}  // namespace tabopt::cli
