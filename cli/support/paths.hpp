#pragma once

#include <filesystem>
#include <span>
#include <string>

namespace tabopt::cli {

/// Creates the folder and its parents, unless they exist. Throws InputError.
void create_folder(const std::filesystem::path& folder);

/// Whether `path` is an existing file that one of `others` also names, by any route.
bool is_same_file_as_any(const std::string& path, std::span<const std::string> others);

}  // namespace tabopt::cli
