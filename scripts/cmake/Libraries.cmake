# Finds the C libraries that ship no usable CMake package. The build and the installed package share this file.

# Makes the target tabopt_external::<name>.
function(tabopt_find_library name header)
  if(TARGET tabopt_external::${name})
    return()
  endif()
  string(TOUPPER ${name} upper)
  find_library(TABOPT_${upper}_LIBRARY ${name} REQUIRED)
  find_path(TABOPT_${upper}_INCLUDE_DIR ${header} REQUIRED)
  add_library(tabopt_external::${name} UNKNOWN IMPORTED GLOBAL)
  set_target_properties(tabopt_external::${name} PROPERTIES
    IMPORTED_LOCATION ${TABOPT_${upper}_LIBRARY}
    INTERFACE_INCLUDE_DIRECTORIES ${TABOPT_${upper}_INCLUDE_DIR})
endfunction()

tabopt_find_library(gmp gmp.h)
tabopt_find_library(mpfr mpfr.h)
tabopt_find_library(nlopt nlopt.h)
tabopt_find_library(fftw3 fftw3.h)
