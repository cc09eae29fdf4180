# The monitor firmware. An installed copy of this folder is a project of its own:
#
#   cmake -S /usr/share/reachmon/toolchains/firmware -B build -DREACHMON_BOARD=/path/to/board \
#         --toolchain /usr/share/reachmon/toolchains/cortex-m4f.cmake
if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.21)
  project(reachmon_firmware LANGUAGES C CXX)
  set(REACHMON_BOARD "" CACHE PATH "The board's folder")
  if(NOT EXISTS "${REACHMON_BOARD}/CMakeLists.txt")
    message(FATAL_ERROR "Set REACHMON_BOARD to a board's folder, such as a copy of toolchains/mps2.")
  endif()
  set(CMAKE_CXX_STANDARD 17)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  add_compile_options(-O2)
  # A board finds toolchains/ below this.
  get_filename_component(reachmon_SOURCE_DIR "${PROJECT_SOURCE_DIR}/../.." ABSOLUTE)
  find_package(reachmon REQUIRED PATHS "${reachmon_SOURCE_DIR}/../cmake/reachmon" NO_DEFAULT_PATH
               NO_CMAKE_FIND_ROOT_PATH)
endif()

add_subdirectory("${REACHMON_BOARD}" board)

function(add_firmware name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE reachmon_board reachmon::runtime)
  if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
    set_target_properties(${name} PROPERTIES SUFFIX .elf)
  endif()
endfunction()

add_firmware(monitor monitor.cc)
if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
  add_firmware(baseline footprint.c)
  add_firmware(monitor_footprint footprint.c)
  target_compile_definitions(monitor_footprint PRIVATE WITH_MONITOR)
  add_firmware(guard_footprint footprint.c)
  target_compile_definitions(guard_footprint PRIVATE WITH_MONITOR WITH_GUARD)
  add_firmware(deriver_footprint footprint.c)
  target_compile_definitions(deriver_footprint PRIVATE WITH_MONITOR WITH_DERIVER)
  add_firmware(fence_footprint footprint.c)
  target_compile_definitions(fence_footprint PRIVATE WITH_MONITOR WITH_FENCE)
endif()
