# A project of its own, since it needs Clang and instruments the libraries. See scripts/fuzz.
cmake_minimum_required(VERSION 3.22)
project(tabopt_fuzz LANGUAGES CXX)

add_compile_definitions(_GLIBCXX_ASSERTIONS)
add_compile_options(-O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
get_filename_component(root ../.. ABSOLUTE)
add_subdirectory(${root} tabopt EXCLUDE_FROM_ALL)

find_package(fmt REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

# Of the optimizer, which is slow to compile, only the reader of checkpoints is needed.
add_executable(fuzz_read_scheme read_scheme.cpp ${root}/optimizer/src/multistart/checkpoint.cpp)
target_include_directories(fuzz_read_scheme PRIVATE ${root}/solver/src ${root}/verify/src
                                                    ${root}/optimizer/src ${root}/optimizer/include)
target_link_options(fuzz_read_scheme PRIVATE -fsanitize=fuzzer,address,undefined)
target_link_libraries(fuzz_read_scheme PRIVATE tabopt::solver tabopt::verify fmt::fmt nlohmann_json::nlohmann_json)
