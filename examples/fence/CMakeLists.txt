find_library(REACHMON_MUJOCO mujoco)
if(NOT REACHMON_MUJOCO OR NOT TARGET firmware)
  message(STATUS "No MuJoCo or no cross compiler, so no fence example; examples/fence/run installs them")
  return()
endif()

add_executable(fence-flight commands.cc flights.cc vehicle.cc)
target_link_libraries(fence-flight PRIVATE reachmon_shell reachmon_hil "${REACHMON_MUJOCO}")
reachmon_unite_folders(fence-flight)
add_dependencies(fence-flight firmware_cortex-m4f reachmon)

add_test(NAME FenceExample.TheGuardCutsViolationsAndNoticesThePayload
         COMMAND "${PROJECT_SOURCE_DIR}/tests/examples/fence.sh" "$<TARGET_FILE_DIR:reachmon>")
