# cmake -S examples/arkode -B build/arkode -DSCHEME=$PWD/better.json && cmake --build build/arkode
cmake_minimum_required(VERSION 3.22)
project(van_der_pol LANGUAGES C)

set(SCHEME ark436l2sa CACHE STRING "A pair with embedded weights: an absolute path, or a name from 'tabopt list'")
find_program(TABOPT tabopt REQUIRED)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR})
find_package(SUNDIALS 6 REQUIRED)

add_custom_target(export COMMAND ${TABOPT} export ${SCHEME} --to arkode --name scheme -o scheme.h
                  BYPRODUCTS scheme.h VERBATIM)
add_executable(van_der_pol van_der_pol.c)
add_dependencies(van_der_pol export)
target_include_directories(van_der_pol PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(van_der_pol PRIVATE SUNDIALS::ARKODE)

# This one reads its pair from a file, so that tabopt can tune one inside it.
add_executable(burgers burgers.c)
target_link_libraries(burgers PRIVATE SUNDIALS::ARKODE)
