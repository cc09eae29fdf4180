add_executable(time_batch time_batch.cc)
target_link_libraries(time_batch PRIVATE reachmon_io)
