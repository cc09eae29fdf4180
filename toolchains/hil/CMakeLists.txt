# reachmon-hil: the host's end of a test in the loop.
add_library(reachmon_hil STATIC emulator.cc link.cc scenarios.cc target.cc target_fence.cc)
target_include_directories(reachmon_hil PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(reachmon_hil PUBLIC reachmon_reference reachmon_companion)
target_compile_options(reachmon_hil PUBLIC -O1)
reachmon_unite_folders(reachmon_hil)

add_executable(reachmon-hil commands.cc)
target_link_libraries(reachmon-hil PRIVATE reachmon_shell reachmon_hil)
