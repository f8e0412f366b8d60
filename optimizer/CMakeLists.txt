tabopt_find_eigen()
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Threads REQUIRED)

tabopt_add_library(optimizer HEADERS_FROM tabopt_tableau KERNEL_OPTIMISATION -O2
                   KERNELS numerics/ objectives/stiff/ polynomial/ tune/training/ families/convex stable_step)
target_compile_options(tabopt_optimizer_kernels PRIVATE -ffp-contract=off) # As in the rest of the library.
foreach(target IN ITEMS tabopt_optimizer tabopt_optimizer_kernels)
  target_link_libraries(${target}
    PUBLIC tabopt::tableau tabopt::verify
    PRIVATE tabopt_external::nlopt fmt::fmt Threads::Threads
            $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
endforeach()
