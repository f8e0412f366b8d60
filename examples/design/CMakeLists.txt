cmake_minimum_required(VERSION 3.22)
project(design LANGUAGES CXX)

find_package(tabopt REQUIRED)

add_executable(design design.cpp)
target_link_libraries(design PRIVATE tabopt::optimizer tabopt::verify)
