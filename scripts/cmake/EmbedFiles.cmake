# Script mode: writes the C++ source OUTPUT. See tabopt_embed_files for the other variables.
file(GLOB files "${PATTERN}")
set(entries "")
foreach(path IN LISTS files)
  get_filename_component(name "${path}" ${NAME_PART})
  file(READ "${path}" text)
  string(APPEND entries "      {\"${name}\", R\"embedded(${text})embedded\"},\n")
endforeach()
file(WRITE "${OUTPUT}" "#include <${HEADER}>

std::span<const tabopt::${ENTRY}> tabopt::${FUNCTION}() {
  static constexpr ${ENTRY} entries[] = {
${entries}  };
  return entries;
}
")
