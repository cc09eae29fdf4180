include("${PROJECT_SOURCE_DIR}/cmake/unity.cmake")

find_package(CLI11 REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(lbfgs REQUIRED IMPORTED_TARGET liblbfgs)
find_package(ZLIB REQUIRED)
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
  PRIVATE PkgConfig::lbfgs ZLIB::ZLIB ${CMAKE_DL_LIBS} PkgConfig::matio PkgConfig::png PkgConfig::xxhash)

reachmon_unite_folders(reachmon_trainer)

# See numerics/isa.h.
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS *_isa.cc)
set(instruction_sets baseline)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  list(APPEND instruction_sets avx2 avx512)
endif()
set(avx2_flags -mavx2 -mfma)
# GCC 12 warns falsely inside its own AVX-512 intrinsics.
set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512
    $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
foreach(isa IN LISTS instruction_sets)
  add_library(reachmon_${isa} OBJECT ${kernels})
  target_include_directories(reachmon_${isa} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_compile_definitions(reachmon_${isa} PRIVATE REACHMON_ISA=${isa} Eigen=Eigen_${isa})
  target_compile_options(reachmon_${isa} PRIVATE
    -O3 -ffp-contract=fast -fno-math-errno ${${isa}_flags})
  target_link_libraries(reachmon_${isa} PRIVATE Eigen3::Eigen)
  target_sources(reachmon_trainer PRIVATE $<TARGET_OBJECTS:reachmon_${isa}>)
endforeach()

# matio is loaded by name on first use. Only tests call it directly, so the linker leaves it out of
# the command.
file(REAL_PATH "${pkgcfg_lib_matio_matio}" matio_file)
string(REGEX MATCH "libmatio\\.so(\\.[0-9]+)?" matio_soname "${matio_file}")
set_source_files_properties(data/matio_library.cc PROPERTIES
  COMPILE_DEFINITIONS "REACHMON_MATIO_SONAME=\"${matio_soname}\"")

file(GLOB commands CONFIGURE_DEPENDS cli/*.cc)
add_executable(reachmon ${commands})
target_link_libraries(reachmon PRIVATE reachmon_trainer CLI11::CLI11)
reachmon_unite_folders(reachmon main.cc command.cc console.cc)
