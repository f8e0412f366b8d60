# What `cmake --install` and CPack deliver.
include(CMakePackageConfigHelpers)

foreach(library IN ITEMS tableau verify optimizer solver)
  install(TARGETS tabopt_${library} EXPORT tabopt-targets)
  install(DIRECTORY ${library}/include/ TYPE INCLUDE)
endforeach()
install(TARGETS tabopt EXPORT tabopt-targets)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tabopt)
write_basic_package_version_file(tabopt-config-version.cmake COMPATIBILITY SameMajorVersion)
install(EXPORT tabopt-targets NAMESPACE tabopt:: DESTINATION ${package_folder})
install(FILES scripts/cmake/tabopt-config.cmake scripts/cmake/Libraries.cmake
              ${PROJECT_BINARY_DIR}/tabopt-config-version.cmake DESTINATION ${package_folder})

install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)

if(NOT CMAKE_CROSSCOMPILING)
  add_custom_command(OUTPUT tabopt.1.gz tabopt.bash
    COMMAND tabopt manual man -o tabopt.1
    COMMAND gzip -9nf tabopt.1
    COMMAND tabopt manual bash -o tabopt.bash
    DEPENDS tabopt VERBATIM)
  add_custom_target(tabopt_manual ALL DEPENDS tabopt.1.gz tabopt.bash)
  install(FILES ${PROJECT_BINARY_DIR}/tabopt.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${PROJECT_BINARY_DIR}/tabopt.bash RENAME tabopt
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The tabopt maintainers" CACHE STRING "The Maintainer field of the Debian package")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
      "Searches for IMEX pairs with a TVD blend, checks Butcher tableaux in exact\narithmetic, and runs them on advection and isentropic Euler problems.")
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "gnuplot-nox | gnuplot-x11 | gnuplot-qt, fonts-dejavu-core")
  # Only programs that link the libraries need these.
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libboost-dev, libfftw3-dev, libfmt-dev, libgmp-dev, libmpfr-dev, libnlopt-dev")
  include(CPack)
endif()
