file(GLOB parsers CONFIGURE_DEPENDS "${REACHMON_ROOT}/trainer/io/*/*.cc")
list(FILTER parsers EXCLUDE REGEX
  "/(logs|fences|propose|split)/[^/]*$|/(csv_writer|documents|mat_table|matio_library|npy_stream)\\.cc$")
add_executable(fuzz_tables fuzz_tables.cc ${parsers} "${REACHMON_ROOT}/trainer/core/base/text.cc")
# One unit compiles the shared headers once.
set_target_properties(fuzz_tables PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(fuzz_tables PRIVATE "${REACHMON_ROOT}")
target_compile_definitions(fuzz_tables PRIVATE _GLIBCXX_ASSERTIONS)
target_link_libraries(fuzz_tables PRIVATE fuzz_mavlink absl::statusor absl::strings absl::time
  absl::flat_hash_map absl::flat_hash_set absl::str_format z bz2 lz4 zstd sqlite3 yaml)

include("${REACHMON_ROOT}/tests/writers/logs.cmake")
add_dependencies(fuzz_tables written_logs)

add_custom_command(TARGET fuzz_tables POST_BUILD
  COMMAND /usr/bin/python3 "${CMAKE_CURRENT_SOURCE_DIR}/write_seeds.py"
          "${PROJECT_BINARY_DIR}/corpus/tables" "${WRITTEN_LOGS}")
