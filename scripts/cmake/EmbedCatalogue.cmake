# Script mode: writes the scheme files in DATA_DIR into the C++ source OUTPUT.
file(GLOB files "${DATA_DIR}/*.json")
set(entries "")
foreach(path IN LISTS files)
  get_filename_component(name "${path}" NAME_WLE)
  file(READ "${path}" text)
  string(APPEND entries "      {\"${name}\", R\"scheme(${text})scheme\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include <tabopt/tableau/catalogue.hpp>

std::span<const tabopt::CatalogueEntry> tabopt::catalogue() {
  static constexpr CatalogueEntry entries[] = {
${entries}  };
  return entries;
}
")
