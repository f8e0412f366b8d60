# The settings that all of tabopt's targets share.

function(tabopt_set_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 20 CXX_EXTENSIONS OFF)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow
                                           $<$<BOOL:${TABOPT_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 warns falsely inside std::string concatenation (GCC bug 105329).
    target_compile_options(${target} PRIVATE -Wno-restrict)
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
function(tabopt_add_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  add_library(tabopt_${name} STATIC ${sources})
  add_library(tabopt::${name} ALIAS tabopt_${name})
  set_target_properties(tabopt_${name} PROPERTIES EXPORT_NAME ${name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(tabopt_${name}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE src)
  tabopt_set_options(tabopt_${name})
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
