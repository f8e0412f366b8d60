find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

tabopt_add_library(verify)
target_link_libraries(tabopt_verify
  PUBLIC tabopt::tableau
  PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
tabopt_embed_files(tabopt_verify ${CMAKE_CURRENT_SOURCE_DIR}/src/probe/right_hand_sides/* NAME
                   probe/right_hand_sides.hpp RightHandSideFile right_hand_side_files)
# The time goes into GMP and MPFR, so a lower level only shortens the build.
target_compile_options(tabopt_verify PRIVATE $<$<CONFIG:Release>:-O1>)
