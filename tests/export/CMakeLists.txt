# Configuring this folder writes sundials.flags, with which `cc arkode_check.c @sundials.flags` builds the check.
# Without SUNDIALS it fails.
cmake_minimum_required(VERSION 3.22)
project(sundials_flags LANGUAGES C)

get_filename_component(example ${PROJECT_SOURCE_DIR}/../../examples/arkode ABSOLUTE)
list(APPEND CMAKE_MODULE_PATH ${example})
find_package(SUNDIALS 6 REQUIRED)
file(WRITE ${PROJECT_BINARY_DIR}/sundials.flags "'-I${example}' ${SUNDIALS_CFLAGS} ${SUNDIALS_LDFLAGS}\n")
