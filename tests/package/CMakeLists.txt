# A user's project that builds the examples with tabopt as a subproject. See subproject.sh.
cmake_minimum_required(VERSION 3.22)
project(user LANGUAGES CXX)

if(DEFINED TABOPT_URL)
  include(FetchContent)
  FetchContent_Declare(tabopt GIT_REPOSITORY ${TABOPT_URL} GIT_TAG ${TABOPT_TAG})
  FetchContent_MakeAvailable(tabopt)
else()
  add_subdirectory(${TABOPT_FOLDER} _deps/tabopt-build EXCLUDE_FROM_ALL)
endif()

add_executable(design ../../examples/design/design.cpp)
target_link_libraries(design PRIVATE tabopt::optimizer)
add_executable(own_parts ../../examples/own_parts/own_parts.cpp)
target_link_libraries(own_parts PRIVATE tabopt::optimizer)
add_executable(burgers ../../examples/burgers/burgers.cpp)
target_link_libraries(burgers PRIVATE tabopt::solver)
