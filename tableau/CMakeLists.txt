find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)

tabopt_add_library(tableau)
target_link_libraries(tabopt_tableau
  PUBLIC Boost::headers tabopt_external::mpfr tabopt_external::gmp
  PRIVATE fmt::fmt Iconv::Iconv Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

file(GLOB scheme_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/data/*.json)
set(embed_script ${PROJECT_SOURCE_DIR}/scripts/cmake/EmbedCatalogue.cmake)
# The list of names is a dependency too, so that removing a file rebuilds the catalogue.
file(CONFIGURE OUTPUT catalogue_files.txt CONTENT "${scheme_files}")
add_custom_command(OUTPUT catalogue_data.cpp
  COMMAND ${CMAKE_COMMAND} -DDATA_DIR=${PROJECT_SOURCE_DIR}/data -DOUTPUT=catalogue_data.cpp -P ${embed_script}
  DEPENDS ${scheme_files} ${embed_script} ${CMAKE_CURRENT_BINARY_DIR}/catalogue_files.txt
  VERBATIM)
target_sources(tabopt_tableau PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/catalogue_data.cpp)
# The time goes into GMP, so a lower level only shortens the build.
target_compile_options(tabopt_tableau PRIVATE $<$<CONFIG:Release>:-O1>)
