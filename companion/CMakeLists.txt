# What runs beside an autopilot. It needs the runtime and the C++ library, and nothing else.
include("${PROJECT_SOURCE_DIR}/cmake/trainer_group.cmake")

set(root "${PROJECT_BINARY_DIR}/layers/companion")
file(MAKE_DIRECTORY "${root}")
file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${root}/companion" SYMBOLIC)

file(GLOB sources CONFIGURE_DEPENDS mavlink/*.cc)
add_library(reachmon_mavlink STATIC ${sources})
target_include_directories(reachmon_mavlink PUBLIC "${root}")
reachmon_unite_folders(reachmon_mavlink)

file(GLOB sources CONFIGURE_DEPENDS flight/*.cc program/*.cc)
add_library(reachmon_companion STATIC ${sources})
target_link_libraries(reachmon_companion PUBLIC reachmon_mavlink reachmon::runtime)
target_compile_options(reachmon_companion PRIVATE -O2 -ffunction-sections -fdata-sections)
reachmon_expose_runtime(reachmon_companion)
reachmon_unite_folders(reachmon_companion)

add_executable(reachmon-fly main.cc)
target_link_libraries(reachmon-fly PRIVATE reachmon_companion)
target_compile_definitions(reachmon-fly PRIVATE REACHMON_VERSION="${PROJECT_VERSION}")
target_link_options(reachmon-fly PRIVATE -static -Wl,--gc-sections)

include(GNUInstallDirs)
install(TARGETS reachmon-fly COMPONENT fly)
install(FILES reachmon-fly.service DESTINATION lib/systemd/system COMPONENT fly)
