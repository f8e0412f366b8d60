tabopt_find_eigen()
find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

tabopt_add_library(solver KERNEL_OPTIMISATION -O3 KERNELS advection/ euler/ ode/ repair/ cascade cyclic model stepper)
foreach(target IN ITEMS tabopt_solver tabopt_solver_kernels)
  target_link_libraries(${target}
    PUBLIC tabopt::tableau
    PRIVATE fmt::fmt OpenMP::OpenMP_CXX tabopt_external::fftw3 $<BUILD_INTERFACE:Eigen3::Eigen>)
  # Neither changes a value; both let loops with a comparison or a square root vectorise.
  target_compile_options(${target} PRIVATE -fno-math-errno -fno-trapping-math)
  # Clang leaves a few reductions scalar, which is no reason to fail a build.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
  # Otherwise Clang 23 leaves out a constructor that only a function with target_clones calls, and the link fails.
  target_compile_options(${target} PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -mno-constructor-aliases>")
endforeach()
# Without optimisation, GCC 12 cannot compile Eigen's intrinsics after this target's precompiled header.
set_source_files_properties(src/ode/eigen_factors.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                                                                 SKIP_PRECOMPILE_HEADERS ON)

# For the reports.
find_package(nlohmann_json 3.9 REQUIRED)
target_link_libraries(tabopt_solver PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
