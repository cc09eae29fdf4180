# The fuzzers need clang and sanitisers throughout, so they are a project of their own, which
# scripts/fuzz builds. Each folder here adds one executable, named fuzz_FOLDER.
cmake_minimum_required(VERSION 3.21)
project(reachmon_fuzz LANGUAGES C CXX)

get_filename_component(REACHMON_ROOT "${PROJECT_SOURCE_DIR}/../.." ABSOLUTE)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(sanitisers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_compile_options(-O1 -gline-tables-only ${sanitisers})
add_link_options(${sanitisers})
find_package(absl REQUIRED)

file(GLOB fuzzers CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(fuzzer IN LISTS fuzzers)
  get_filename_component(folder "${fuzzer}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
