cmake_minimum_required(VERSION 3.22)
project(burgers LANGUAGES CXX)

find_package(tabopt REQUIRED)

add_executable(burgers burgers.cpp)
target_link_libraries(burgers PRIVATE tabopt::solver)
