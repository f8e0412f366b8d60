#include "support/paths.hpp"

#include <tabopt/tableau/error.hpp>

namespace tabopt::cli {

void create_folder(const std::filesystem::path& folder) {
  if (folder.empty()) throw InputError("the name of the output folder is empty");
  if (folder == "-") throw InputError("a folder cannot go to standard output; give it a name");
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError(folder.string(), "cannot create the folder: " + error.message());
}

}  // namespace tabopt::cli
