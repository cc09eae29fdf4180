add_library(reachmon_stand_in STATIC stand_in.cc)
target_include_directories(reachmon_stand_in PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(reachmon_stand_in PUBLIC reachmon_companion Eigen3::Eigen absl::strings
                      absl::str_format)
target_compile_definitions(reachmon_stand_in PRIVATE
  REACHMON_NODE_PATH="${PROJECT_BINARY_DIR}/npm/node_modules"
  REACHMON_STAND_IN="${CMAKE_CURRENT_SOURCE_DIR}/main.js")
add_dependencies(reachmon_stand_in written_logs)
