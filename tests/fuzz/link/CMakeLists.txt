file(GLOB parts CONFIGURE_DEPENDS "${REACHMON_ROOT}/companion/flight/*.cc")
add_executable(fuzz_link fuzz_link.cc ${parts})
set_target_properties(fuzz_link PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(fuzz_link PRIVATE -O0)
target_compile_definitions(fuzz_link PRIVATE REACHMON_MODEL="${CMAKE_CURRENT_BINARY_DIR}/model.pb")
target_link_libraries(fuzz_link PRIVATE fuzz_mavlink reachmon::runtime)

add_custom_command(TARGET fuzz_link POST_BUILD
  COMMAND cat "${REACHMON_ROOT}/tests/fuzz/loader/path.textproto"
              "${CMAKE_CURRENT_SOURCE_DIR}/telemetry.textproto" |
          protoc "--proto_path=${REACHMON_ROOT}" --encode=reachmon.schema.Model schema/model.proto
          > "${CMAKE_CURRENT_BINARY_DIR}/model.pb")
