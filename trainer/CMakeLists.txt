find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(png REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# The trainer is internal: only the command is installed.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.cc)
list(FILTER sources EXCLUDE REGEX "^cli/|_isa\\.cc$")
add_library(reachmon_trainer STATIC ${sources})
target_include_directories(reachmon_trainer PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_definitions(reachmon_trainer PUBLIC REACHMON_VERSION="${PROJECT_VERSION}")
target_link_libraries(reachmon_trainer
  PUBLIC reachmon::runtime reachmon_schema Eigen3::Eigen Threads::Threads
         absl::status absl::statusor absl::strings absl::str_format absl::time absl::flat_hash_map
         absl::flat_hash_set
  PRIVATE PkgConfig::matio PkgConfig::png PkgConfig::xxhash)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cc)
add_executable(reachmon ${commands})
target_link_libraries(reachmon PRIVATE reachmon_trainer CLI11::CLI11)
