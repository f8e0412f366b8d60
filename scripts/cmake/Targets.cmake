# The settings that all of tabopt's targets share.

function(tabopt_set_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 20 CXX_EXTENSIONS OFF)
  # The analyses behind the warnings take time, and are of use only to those who change the code.
  if(TABOPT_WERROR)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Werror)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 warns falsely inside std::string concatenation (GCC bug 105329).
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND TABOPT_BATCHES)
    # GCC then collects its garbage only above 1 GB, which few batches reach.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1048576)
  endif()
  # Only the files that name the version are rebuilt when it changes.
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} uses REGEX TABOPT_VERSION)
    if(uses)
      set_property(SOURCE ${source} APPEND PROPERTY COMPILE_DEFINITIONS TABOPT_VERSION="${PROJECT_VERSION}")
    endif()
  endforeach()
  if(TABOPT_BATCHES)
    tabopt_compile_in_batches(${target})
  endif()
endfunction()

# Makes tabopt::<name> from src/ and include/ of the current folder.
#
# Most code reads, reports or waits for GMP, so a release build compiles it with -O1, which takes far less time. The
# KERNELS are the sources in which runs spend their time, given by how their paths under src/ begin. They get
# KERNEL_OPTIMISATION, in the target tabopt_<name>_kernels, because a precompiled header serves only one level. The
# caller gives that target its dependencies too.
#
# HEADERS_FROM names a target with the same options, whose precompiled header then serves this one as well.
function(tabopt_add_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "KERNEL_OPTIMISATION;HEADERS_FROM" KERNELS)
  file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS src/*.cpp)
  if(arg_KERNELS)
    list(JOIN arg_KERNELS "|" beginnings)
    set(kernels ${sources})
    list(FILTER kernels INCLUDE REGEX "^src/(${beginnings})")
    list(REMOVE_ITEM sources ${kernels})
    add_library(tabopt_${name}_kernels OBJECT ${kernels})
    set_target_properties(tabopt_${name}_kernels PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_include_directories(tabopt_${name}_kernels PRIVATE include src)
    tabopt_set_options(tabopt_${name}_kernels)
    target_compile_options(tabopt_${name}_kernels PRIVATE $<$<CONFIG:Release>:${arg_KERNEL_OPTIMISATION}>)
  endif()

  add_library(tabopt_${name} STATIC ${sources})
  add_library(tabopt::${name} ALIAS tabopt_${name})
  set_target_properties(tabopt_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(tabopt_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  if(TABOPT_BATCHES AND arg_HEADERS_FROM)
    target_precompile_headers(tabopt_${name} REUSE_FROM ${arg_HEADERS_FROM})
  endif()
  tabopt_set_options(tabopt_${name})
  # Without fused multiply-add, a seed gives the same digits whatever the instruction set.
  target_compile_options(tabopt_${name} PRIVATE -ffp-contract=off $<$<CONFIG:Release>:-O1>)
  if(arg_KERNELS)
    target_sources(tabopt_${name} PRIVATE $<TARGET_OBJECTS:tabopt_${name}_kernels>)
  endif()
endfunction()

# Defines `function`, which `header` declares. It gives an `entry` for each file that matches `pattern`: that part
# of the path which get_filename_component calls `name_part`, and the text.
function(tabopt_embed_files target pattern name_part header entry function)
  file(GLOB files CONFIGURE_DEPENDS ${pattern})
  set(script ${PROJECT_SOURCE_DIR}/scripts/cmake/EmbedFiles.cmake)
  # The list of names is a dependency too, so that removing a file rebuilds the source.
  file(CONFIGURE OUTPUT ${function}_files.txt CONTENT "${files}")
  add_custom_command(OUTPUT ${function}_data.cpp
    COMMAND ${CMAKE_COMMAND} -DPATTERN=${pattern} -DNAME_PART=${name_part} -DHEADER=${header} -DENTRY=${entry}
            -DFUNCTION=${function} -DOUTPUT=${function}_data.cpp -P ${script}
    DEPENDS ${files} ${script} ${CMAKE_CURRENT_BINARY_DIR}/${function}_files.txt
    VERBATIM)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${function}_data.cpp)
endfunction()

# Eigen 5 declares itself incompatible with a request for 3.4, so the version is checked here.
macro(tabopt_find_eigen)
  find_package(Eigen3 REQUIRED NO_MODULE)
  if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "tabopt needs Eigen 3.4 or later, and found ${Eigen3_VERSION}")
  endif()
endmacro()
