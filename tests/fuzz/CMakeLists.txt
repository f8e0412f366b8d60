# A project of its own, since it needs Clang and instruments only the readers and writers. See scripts/fuzz.
cmake_minimum_required(VERSION 3.22)
project(tabopt_fuzz LANGUAGES CXX)

find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

set(tableau ${CMAKE_CURRENT_SOURCE_DIR}/../../tableau)
file(GLOB sources CONFIGURE_DEPENDS ${tableau}/src/read/*.cpp ${tableau}/src/write/*.cpp)
list(FILTER sources EXCLUDE REGEX "/load\\.cpp$")
add_executable(fuzz_read_scheme read_scheme.cpp ${sources}
               ${tableau}/src/coefficient.cpp ${tableau}/src/scheme.cpp ${tableau}/src/spelling.cpp)
target_compile_features(fuzz_read_scheme PRIVATE cxx_std_20)
target_include_directories(fuzz_read_scheme PRIVATE ${tableau}/include ${tableau}/src)
target_compile_definitions(fuzz_read_scheme PRIVATE _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(fuzz_read_scheme PRIVATE -O1 -gline-tables-only ${sanitizers})
target_link_options(fuzz_read_scheme PRIVATE ${sanitizers})
target_link_libraries(fuzz_read_scheme PRIVATE Boost::headers fmt::fmt nlohmann_json::nlohmann_json mpfr gmp)
