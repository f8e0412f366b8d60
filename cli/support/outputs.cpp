#include "support/outputs.hpp"

#include <cstdio>

#include <tabopt/tableau/error.hpp>
#include <tabopt/tableau/files.hpp>

namespace tabopt::cli {

void write_output(const std::string& path, std::string_view content) {
  if (path != "-") {
    write_file_atomically(path, content);
  } else if (std::fwrite(content.data(), 1, content.size(), stdout) != content.size()) {
    throw InputError("cannot write to standard output");
  }
}

}  // namespace tabopt::cli
