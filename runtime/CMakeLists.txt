include("${CMAKE_CURRENT_SOURCE_DIR}/runtime.cmake")
reachmon_add_runtime(reachmon_runtime)
add_library(reachmon::runtime ALIAS reachmon_runtime)
