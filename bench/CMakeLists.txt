find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  tabopt_set_options(bench_${name})
  target_link_libraries(bench_${name} PRIVATE fmt::fmt tabopt::verify tabopt::solver)
endforeach()

target_link_libraries(bench_euler_step PRIVATE tabopt_external::fftw3)
target_link_libraries(bench_step_bound_call PRIVATE tabopt::optimizer)

list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/examples/arkode)
find_package(SUNDIALS 6 REQUIRED)
foreach(target IN ITEMS bench_advection_arkode bench_arkode_stiff)
  target_link_libraries(${target} PRIVATE SUNDIALS::ARKODE)
  target_include_directories(${target} PRIVATE ../examples/arkode)
endforeach()
target_link_libraries(bench_arkode_stiff PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(bench_arkode_stiff PRIVATE TABOPT_SUNDIALS_CFLAGS="${SUNDIALS_CFLAGS}")
target_sources(bench_arkode_stiff PRIVATE arkode/runs.cpp arkode/work_precision.cpp ../cli/support/plot.cpp
                                          ../cli/support/console.cpp)
target_include_directories(bench_arkode_stiff PRIVATE ../cli)

add_test(NAME bench_check COMMAND python3 -B -m unittest test_check WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
