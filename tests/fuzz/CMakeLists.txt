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

find_package(Protobuf REQUIRED)
set(generated "${CMAKE_CURRENT_BINARY_DIR}/generated")
set(messages fence.pb.cc model.pb.cc problem.pb.cc)
list(TRANSFORM messages PREPEND "${generated}/schema/")
file(MAKE_DIRECTORY "${generated}")
file(GLOB protos "${REACHMON_ROOT}/schema/*.proto")
add_custom_command(OUTPUT ${messages} DEPENDS ${protos}
  COMMAND protobuf::protoc "--proto_path=${REACHMON_ROOT}" "--cpp_out=${generated}" ${protos})
set_source_files_properties(${messages} PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=all")
add_library(fuzz_messages STATIC ${messages})
target_include_directories(fuzz_messages PUBLIC "${REACHMON_ROOT}" "${generated}")
target_compile_definitions(fuzz_messages PUBLIC _GLIBCXX_ASSERTIONS)
target_link_libraries(fuzz_messages PUBLIC protobuf::libprotobuf)

file(GLOB mavlink CONFIGURE_DEPENDS "${REACHMON_ROOT}/companion/mavlink/*.cc")
add_library(fuzz_mavlink STATIC ${mavlink})
set_target_properties(fuzz_mavlink PROPERTIES UNITY_BUILD ON)
target_include_directories(fuzz_mavlink PUBLIC "${REACHMON_ROOT}")
target_compile_definitions(fuzz_mavlink PUBLIC _GLIBCXX_ASSERTIONS)

file(GLOB fuzzers CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(fuzzer IN LISTS fuzzers)
  get_filename_component(folder "${fuzzer}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
