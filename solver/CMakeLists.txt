find_package(fmt REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_library(TABOPT_FFTW_LIBRARY fftw3 REQUIRED)
find_path(TABOPT_FFTW_INCLUDE_DIR fftw3.h REQUIRED)

tabopt_add_library(solver)
target_include_directories(tabopt_solver SYSTEM PRIVATE ${TABOPT_FFTW_INCLUDE_DIR})
target_link_libraries(tabopt_solver
  PUBLIC tabopt::tableau
  PRIVATE fmt::fmt OpenMP::OpenMP_CXX ${TABOPT_FFTW_LIBRARY})
# Neither changes a value; both let loops with a comparison or a square root vectorise.
target_compile_options(tabopt_solver PRIVATE -fno-math-errno -fno-trapping-math)
# Clang leaves a few reductions scalar, which is no reason to fail a build.
target_compile_options(tabopt_solver PRIVATE $<$<CXX_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
