add_subdirectory(stand_in)

find_library(REACHMON_MUJOCO mujoco)
if(NOT REACHMON_MUJOCO OR NOT TARGET firmware)
  message(STATUS "No MuJoCo or no cross compiler, so no mission example; examples/mission/run installs them")
  return()
endif()

add_executable(mission compare.cc field.cc log.cc mission.cc quadrotor.cc serve.cc supervisors.cc)
target_link_libraries(mission PRIVATE reachmon_shell reachmon_hil reachmon_stand_in "${REACHMON_MUJOCO}")
target_compile_definitions(mission PRIVATE REACHMON_QUADROTOR="${CMAKE_CURRENT_SOURCE_DIR}/quadrotor.xml")
reachmon_unite_folders(mission)
add_dependencies(mission firmware_cortex-m4f reachmon)

add_test(NAME MissionExample.FlyCutsBreachesInFencesThatItNeverSaw
         COMMAND "${PROJECT_SOURCE_DIR}/tests/examples/mission.sh" "$<TARGET_FILE_DIR:reachmon>")
