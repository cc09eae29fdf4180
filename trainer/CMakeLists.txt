include("${PROJECT_SOURCE_DIR}/cmake/trainer_group.cmake")

find_package(BZip2 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(geographic REQUIRED IMPORTED_TARGET geographiclib)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(png REQUIRED IMPORTED_TARGET libpng)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
pkg_check_modules(containers REQUIRED IMPORTED_TARGET liblz4 libzstd sqlite3 yaml-0.1)

# The layers of docs/reference/architecture.md. Only the commands are installed.
reachmon_add_group(core
  PUBLIC reachmon::runtime reachmon_mavlink reachmon_schema Eigen3::Eigen Threads::Threads absl::status
         absl::statusor absl::strings absl::str_format absl::time absl::flat_hash_map
         absl::flat_hash_set
  PRIVATE PkgConfig::geographic PkgConfig::xxhash)
target_compile_definitions(reachmon_core PUBLIC REACHMON_VERSION="${PROJECT_VERSION}")
# The trainer tests sets and runs formulas with the runtime's own core, and copies it into exports.
reachmon_expose_runtime(reachmon_core)
file(GLOB exported CONFIGURE_DEPENDS ../runtime/standalone/* ../runtime/core/* ../runtime/kernels/plain*
     ../runtime/include/reachmon/internal/*_state.h ../runtime/include/reachmon/zones.h)
reachmon_embed_texts(reachmon_core runtime_texts.inc "${PROJECT_SOURCE_DIR}/runtime/standalone" ${exported})
reachmon_add_group(io PUBLIC reachmon_core
  PRIVATE BZip2::BZip2 ZLIB::ZLIB ${CMAKE_DL_LIBS} PkgConfig::containers PkgConfig::matio
          nlohmann_json::nlohmann_json pugixml::pugixml)
reachmon_add_group(methods PUBLIC reachmon_core)
reachmon_add_group(assess PUBLIC reachmon_core reachmon_io PRIVATE PkgConfig::png)
reachmon_add_group(reference PUBLIC reachmon_assess reachmon_io reachmon_methods)

# matio is loaded by name on first use. Only tests call it directly, so the linker leaves it out of
# the command.
file(REAL_PATH "${pkgcfg_lib_matio_matio}" matio_file)
string(REGEX MATCH "libmatio\\.so(\\.[0-9]+)?" matio_soname "${matio_file}")
set_source_files_properties(io/mat/matio_library.cc PROPERTIES
  COMPILE_DEFINITIONS "REACHMON_MATIO_SONAME=\"${matio_soname}\"")

# main() and the parser, which reachmon-hil shares. Each adds its own subcommands.
set(shell cli/main.cc cli/command.cc cli/console.cc)
add_library(reachmon_shell OBJECT ${shell})
reachmon_expose_folder(reachmon_shell cli)
target_link_libraries(reachmon_shell PUBLIC reachmon_io PRIVATE CLI11::CLI11)

file(GLOB commands CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" cli/*.cc)
list(REMOVE_ITEM commands ${shell})
add_executable(reachmon ${commands})
target_link_libraries(reachmon PRIVATE reachmon_shell reachmon_reference reachmon_companion)
reachmon_unite_folders(reachmon)
