#include "support/paths.hpp"

#include <algorithm>

#include <tabopt/tableau/error.hpp>

namespace tabopt::cli {

void create_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError(folder.string(), "cannot create the folder: " + error.message());
}

bool is_same_file_as_any(const std::string& path, std::span<const std::string> others) {
  return std::ranges::any_of(others, [&](const std::string& other) {
    std::error_code ignored;
    return std::filesystem::equivalent(path, other, ignored);
  });
}

}  // namespace tabopt::cli
