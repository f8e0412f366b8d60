cmake_minimum_required(VERSION 3.22)
project(tabopt VERSION 1.0.0 LANGUAGES CXX
        DESCRIPTION "Design, certify and run IMEX Runge-Kutta schemes")

option(TABOPT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(TABOPT_BENCHMARKS "Build the benchmarks" OFF)
option(TABOPT_MPI "Let search run under mpirun, if MPI is found" ON)
option(TABOPT_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

include(GNUInstallDirs)
include(scripts/cmake/Targets.cmake)

add_subdirectory(tableau)
add_subdirectory(verify)
add_subdirectory(optimizer)
add_subdirectory(solver)
add_subdirectory(cli)

if(TABOPT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(TABOPT_BENCHMARKS)
  add_subdirectory(bench)
endif()
