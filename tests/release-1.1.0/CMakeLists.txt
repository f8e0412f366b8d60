# The examples as release 1.1.0 shipped them; its design.cpp is that of 1.0.0. Every other file here is from that
# release, was written by it, or lists its names: edit none.
cmake_minimum_required(VERSION 3.22)
project(release_1_1_0 LANGUAGES CXX)

find_package(tabopt 1.1 REQUIRED)

add_executable(burgers burgers.cpp)
target_link_libraries(burgers PRIVATE tabopt::solver)
