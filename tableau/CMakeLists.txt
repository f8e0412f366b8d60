find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Iconv REQUIRED)
find_package(Threads REQUIRED)

tabopt_add_library(tableau)
target_link_libraries(tabopt_tableau
  PUBLIC Boost::headers tabopt_external::mpfr tabopt_external::gmp
  PRIVATE fmt::fmt Iconv::Iconv Threads::Threads $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

tabopt_embed_files(tabopt_tableau ${PROJECT_SOURCE_DIR}/data/*.json NAME_WLE
                   tabopt/tableau/catalogue.hpp CatalogueEntry catalogue)
