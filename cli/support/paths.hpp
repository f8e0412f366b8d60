#pragma once

#include <filesystem>

namespace tabopt::cli {

/// Creates the folder and its parents, unless they exist. Throws InputError.
void create_folder(const std::filesystem::path& folder);

}  // namespace tabopt::cli
