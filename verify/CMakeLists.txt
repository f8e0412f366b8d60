find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Threads REQUIRED)

tabopt_add_library(verify HEADERS_FROM tabopt_tableau)
target_link_libraries(tabopt_verify
  PUBLIC tabopt::tableau
  PRIVATE fmt::fmt Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
tabopt_embed_files(tabopt_verify ${CMAKE_CURRENT_SOURCE_DIR}/src/probe/right_hand_sides/* NAME
                   probe/right_hand_sides.hpp RightHandSideFile right_hand_side_files)
