# The Python module. pip runs this through pyproject.toml; the C++ build never does.
cmake_minimum_required(VERSION 3.22)
project(tabopt_python LANGUAGES CXX)

set(TABOPT_PREFIX "" CACHE PATH "An installed tabopt of this version to link, in place of compiling the libraries")
if(TABOPT_PREFIX)
  find_package(tabopt ${SKBUILD_PROJECT_VERSION} EXACT REQUIRED PATHS ${TABOPT_PREFIX} NO_DEFAULT_PATH)
else()
  add_subdirectory(.. tabopt)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED HINTS ${Python_SITELIB}) # A given CMAKE_PREFIX_PATH replaces that folder.
find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
# STABLE_ABI takes effect only if the wheel asks for it, as those of scripts/wheel do from Python 3.12 on.
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS ${sources})
target_compile_features(_core PRIVATE cxx_std_20)
set_target_properties(_core PROPERTIES UNITY_BUILD ON) # The headers cost far more than the sources.
target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow $<$<BOOL:${TABOPT_WERROR}>:-Werror>)
target_link_libraries(_core PRIVATE tabopt::optimizer tabopt::solver tabopt::verify fmt::fmt)

install(TARGETS _core LIBRARY DESTINATION tabopt)
if(SKBUILD)
  install(PROGRAMS $<TARGET_FILE:tabopt::tabopt> DESTINATION tabopt/bin)
  install(PROGRAMS launcher.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME tabopt)
endif()
