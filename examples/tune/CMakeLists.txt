cmake_minimum_required(VERSION 3.22)
project(tune LANGUAGES CXX)

find_package(tabopt REQUIRED)

add_executable(tune tune.cpp)
target_link_libraries(tune PRIVATE tabopt::optimizer tabopt::solver)
