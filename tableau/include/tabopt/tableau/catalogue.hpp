#pragma once

#include <optional>
#include <span>
#include <string_view>

#include <tabopt/tableau/scheme.hpp>

namespace tabopt {

struct CatalogueEntry {
  std::string_view name;
  std::string_view json;
};

/// The scheme files of data/, embedded at build time and sorted by name.
std::span<const CatalogueEntry> catalogue();

/// The built-in scheme of this name, in any letter case. Never reads a file.
std::optional<Scheme> catalogue_scheme(std::string_view name);

}  // namespace tabopt
