# Defines tabopt::tableau, tabopt::verify, tabopt::optimizer and tabopt::solver, and the program tabopt::tabopt.
include(CMakeFindDependencyMacro)
find_dependency(Boost 1.74)
find_dependency(fmt)
find_dependency(Iconv)
find_dependency(OpenMP COMPONENTS CXX)
find_dependency(Threads)
include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/tabopt-targets.cmake)
