find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} ${source})
  tabopt_set_options(bench_${name})
  target_link_libraries(bench_${name} PRIVATE fmt::fmt tabopt::verify tabopt::solver)
endforeach()

target_link_libraries(bench_euler_step PRIVATE tabopt_external::fftw3)

find_library(TABOPT_ARKODE_LIBRARY sundials_arkode REQUIRED)
# SUNDIALS 7 moved its context and vector interface into a library of their own.
find_library(TABOPT_SUNDIALS_CORE_LIBRARY NAMES sundials_core sundials_nvecserial REQUIRED)
target_link_libraries(bench_advection_arkode PRIVATE ${TABOPT_ARKODE_LIBRARY} ${TABOPT_SUNDIALS_CORE_LIBRARY})
target_link_libraries(bench_arkode_stiff PRIVATE ${TABOPT_ARKODE_LIBRARY} ${TABOPT_SUNDIALS_CORE_LIBRARY} ${CMAKE_DL_LIBS})
target_sources(bench_arkode_stiff PRIVATE ../cli/support/plot.cpp ../cli/support/console.cpp)
target_include_directories(bench_arkode_stiff PRIVATE ../cli)
