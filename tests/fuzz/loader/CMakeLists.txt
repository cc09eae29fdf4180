add_subdirectory("${REACHMON_ROOT}/runtime" runtime)
# This follows the runtime's own -O3, under which the sanitisers take long to compile.
target_compile_options(reachmon_runtime PRIVATE -O1)
add_executable(fuzz_loader fuzz_loader.cc)
target_link_libraries(fuzz_loader PRIVATE reachmon::runtime)

set(corpus "${PROJECT_BINARY_DIR}/corpus/loader")
file(MAKE_DIRECTORY "${corpus}")
foreach(seed best_of path product projected)
  add_custom_command(TARGET fuzz_loader POST_BUILD
    COMMAND protoc "--proto_path=${REACHMON_ROOT}" --encode=reachmon.schema.Model schema/model.proto
            < "${CMAKE_CURRENT_SOURCE_DIR}/${seed}.textproto" > "${corpus}/${seed}")
endforeach()
