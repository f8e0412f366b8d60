# cmake -S examples/arkode -B build/arkode -DSCHEME=$PWD/better.json && cmake --build build/arkode
cmake_minimum_required(VERSION 3.22)
project(van_der_pol LANGUAGES C)

set(SCHEME ark436l2sa CACHE STRING "A pair with embedded weights: an absolute path, or a name from 'tabopt list'")
find_program(TABOPT tabopt REQUIRED)
find_library(ARKODE sundials_arkode REQUIRED)
find_library(SUNDIALS_CORE NAMES sundials_core sundials_nvecserial REQUIRED)
find_path(SUNDIALS_INCLUDE arkode/arkode_arkstep.h REQUIRED)

add_custom_target(export COMMAND ${TABOPT} export ${SCHEME} --to arkode --name scheme -o scheme.h
                  BYPRODUCTS scheme.h VERBATIM)
add_executable(van_der_pol van_der_pol.c)
add_dependencies(van_der_pol export)
target_include_directories(van_der_pol PRIVATE ${PROJECT_BINARY_DIR} ${SUNDIALS_INCLUDE})
target_link_libraries(van_der_pol PRIVATE ${ARKODE} ${SUNDIALS_CORE} m)
