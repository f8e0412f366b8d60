# Finds ARKODE of SUNDIALS 6 or 7. Set SUNDIALS_ROOT or CMAKE_PREFIX_PATH to choose an installation.
# The package that SUNDIALS installs is not used, since it asks for every library that any of its parts needs.
#
#   SUNDIALS::ARKODE   the target to link, with the serial vector
#   SUNDIALS_CFLAGS    what a C compiler needs to compile against it, as one string for a shell
#   SUNDIALS_LDFLAGS   the same for linking

find_path(SUNDIALS_INCLUDE_DIR arkode/arkode_arkstep.h)
set(sundials_includes ${SUNDIALS_INCLUDE_DIR})
set(sundials_parts arkode nvecserial)
set(sundials_libraries "")
set(sundials_required SUNDIALS_INCLUDE_DIR)

if(SUNDIALS_INCLUDE_DIR)
  file(READ ${SUNDIALS_INCLUDE_DIR}/sundials/sundials_config.h sundials_config)
  string(REGEX MATCH "#define SUNDIALS_VERSION \"([0-9.]+)" sundials_match "${sundials_config}")
  set(SUNDIALS_VERSION ${CMAKE_MATCH_1})
  if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7)
    list(APPEND sundials_parts core)
  endif()

  # The libraries must be of the same installation as the headers.
  get_filename_component(sundials_prefix ${SUNDIALS_INCLUDE_DIR} DIRECTORY)
  foreach(part IN LISTS sundials_parts)
    find_library(SUNDIALS_${part}_LIBRARY sundials_${part} PATHS ${sundials_prefix}
                 PATH_SUFFIXES lib/${CMAKE_LIBRARY_ARCHITECTURE} lib64 lib NO_DEFAULT_PATH)
    list(APPEND sundials_libraries ${SUNDIALS_${part}_LIBRARY})
    list(APPEND sundials_required SUNDIALS_${part}_LIBRARY)
  endforeach()

  # If SUNDIALS 7 was built with MPI, even its serial headers include mpi.h.
  if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7 AND sundials_config MATCHES "\n#define SUNDIALS_MPI_ENABLED 1")
    set(sundials_language CXX)
    if(CMAKE_C_COMPILER_LOADED)
      set(sundials_language C)
    endif()
    find_package(MPI QUIET COMPONENTS ${sundials_language})
    list(APPEND sundials_includes ${MPI_${sundials_language}_INCLUDE_DIRS})
    list(APPEND sundials_libraries ${MPI_${sundials_language}_LIBRARIES})
    list(APPEND sundials_required MPI_${sundials_language}_FOUND)
  endif()
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(SUNDIALS REQUIRED_VARS ${sundials_required} VERSION_VAR SUNDIALS_VERSION)

if(SUNDIALS_FOUND)
  if(NOT TARGET SUNDIALS::ARKODE)
    add_library(SUNDIALS::ARKODE INTERFACE IMPORTED)
    target_include_directories(SUNDIALS::ARKODE INTERFACE ${sundials_includes})
    target_link_libraries(SUNDIALS::ARKODE INTERFACE ${sundials_libraries} m)
  endif()
  get_filename_component(sundials_folder ${SUNDIALS_arkode_LIBRARY} DIRECTORY)
  list(JOIN sundials_includes "' '-I" SUNDIALS_CFLAGS)
  list(JOIN sundials_libraries "' '" SUNDIALS_LDFLAGS)
  set(SUNDIALS_CFLAGS "'-I${SUNDIALS_CFLAGS}'")
  set(SUNDIALS_LDFLAGS "'${SUNDIALS_LDFLAGS}' '-Wl,-rpath,${sundials_folder}' -lm")
endif()
