add_library(reachmon_runtime INTERFACE)
add_library(reachmon::runtime ALIAS reachmon_runtime)
