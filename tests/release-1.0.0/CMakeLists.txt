# The examples as release 1.0.0 shipped them. Every file here is from that release, or was written by it: edit none.
cmake_minimum_required(VERSION 3.22)
project(release_1_0_0 LANGUAGES CXX)

find_package(tabopt 1.0 REQUIRED)

add_executable(design design.cpp)
target_link_libraries(design PRIVATE tabopt::optimizer tabopt::verify)
add_executable(burgers burgers.cpp)
target_link_libraries(burgers PRIVATE tabopt::solver)
