#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <string>
#include <string_view>

#include <doctest/doctest.h>

#include "support/support.hpp"

namespace {

/// The place of a path below optimizer/src among the layers. What is in none of them belongs to the commands.
std::ptrdiff_t layer_of(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 7> layers = {"numerics",   "design",  "families",  "properties",
                                                      "objectives", "certify", "multistart"};
  return std::ranges::find(layers, path.begin()->string()) - layers.begin();
}

}  // namespace

TEST_CASE("no folder of the optimizer includes one above it") {
  const std::filesystem::path sources = tabopt::testing::source_folder() / "optimizer/src";
  constexpr std::string_view directive = "#include \"";
  int includes = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator(sources)) {
    if (!file.is_regular_file()) continue;
    const std::filesystem::path name = file.path().lexically_relative(sources);
    std::ifstream text(file.path());
    for (std::string line; std::getline(text, line);) {
      if (!line.starts_with(directive)) continue;
      INFO(name.string(), ": ", line);
      CHECK(layer_of(line.substr(directive.size())) <= layer_of(name));
      ++includes;
    }
  }
  CHECK(includes > 100);
}
