include("${CMAKE_CURRENT_SOURCE_DIR}/runtime.cmake")
reachmon_add_runtime("${CMAKE_CURRENT_SOURCE_DIR}/include")
