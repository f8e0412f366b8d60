tabopt_find_eigen()
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Threads REQUIRED)

tabopt_add_library(optimizer)
# Without fused multiply-add, a seed gives the same digits whatever the instruction set.
target_compile_options(tabopt_optimizer PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O2>)
target_link_libraries(tabopt_optimizer
  PUBLIC tabopt::tableau tabopt::verify
  PRIVATE tabopt_external::nlopt fmt::fmt Threads::Threads
          $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
