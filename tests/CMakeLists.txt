find_package(doctest REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
tabopt_set_options(test_support)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PRIVATE TABOPT_PROGRAM="${PROJECT_BINARY_DIR}/tabopt"
                                                TABOPT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
if(TABOPT_BATCHES AND CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 22)
  # Here doctest would name its cases by their line numbers, which collide within a batch.
  target_compile_definitions(test_support PUBLIC DOCTEST_COUNTER=__COUNTER__)
  target_compile_options(test_support PUBLIC -Wno-c2y-extensions)
endif()
# Assertions are slow to optimise, and the time goes into the libraries anyway.
target_compile_options(test_support PUBLIC $<$<CONFIG:Release,Sanitize>:-O0>)
target_link_libraries(test_support PUBLIC tabopt::tableau doctest::doctest fmt::fmt nlohmann_json::nlohmann_json)

# One program for each folder. A library's tests also see its internal headers.
foreach(folder IN ITEMS tableau verify optimizer solver cli)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(test_${folder} ${sources})
  tabopt_set_options(test_${folder})
  target_link_libraries(test_${folder} PRIVATE test_support $<TARGET_NAME_IF_EXISTS:tabopt_${folder}>)
  target_include_directories(test_${folder} PRIVATE ${PROJECT_SOURCE_DIR}/${folder}/src)
  add_test(NAME ${folder} COMMAND test_${folder})
endforeach()
tabopt_find_eigen()
target_link_libraries(test_optimizer PRIVATE tabopt::solver Eigen3::Eigen)
# The linker may take Eigen's kernels from this file in place of the library's, so they must be as fast.
set_source_files_properties(optimizer/training_test.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)
add_dependencies(test_cli tabopt)
target_link_libraries(test_cli PRIVATE tabopt::solver tabopt::verify)
if(TABOPT_MPI AND MPIEXEC_EXECUTABLE AND MPI_CXX_LIB_NAMES)
  set_property(SOURCE cli/search_test.cpp APPEND PROPERTY COMPILE_DEFINITIONS TABOPT_MPIEXEC="${MPIEXEC_EXECUTABLE}")
endif()

# Compiles the right-hand sides of `tabopt probe` and runs them; scripts/peers runs the rest of that folder.
add_test(NAME probe COMMAND python3 -B -m unittest test_languages.C test_languages.Fortran test_reading
         WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/probe)
set_property(TEST probe PROPERTY ENVIRONMENT TABOPT_PROGRAM=$<TARGET_FILE:tabopt>)

add_test(NAME docs COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/docs.sh $<TARGET_FILE:tabopt>)
if(TABOPT_INSTALL AND PROJECT_IS_TOP_LEVEL)
  add_test(NAME package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/installed.sh ${PROJECT_BINARY_DIR})
endif()
