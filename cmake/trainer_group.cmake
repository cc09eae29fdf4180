# How a folder of trainer/ becomes a library.
include("${CMAKE_CURRENT_LIST_DIR}/unity.cmake")

# Lets a target, and those that link it, include "trainer/FOLDER/...". The include path holds a link
# to that folder alone, so a layer cannot even name a header of one that it does not link.
function(reachmon_expose_folder target folder)
  set(root "${PROJECT_BINARY_DIR}/layers/${folder}")
  file(MAKE_DIRECTORY "${root}/trainer")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${folder}" "${root}/trainer/${folder}" SYMBOLIC)
  target_include_directories(${target} PUBLIC "${root}")
endfunction()

# The same for the runtime's sources, as "runtime/...".
function(reachmon_expose_runtime target)
  set(root "${PROJECT_BINARY_DIR}/layers/runtime")
  file(MAKE_DIRECTORY "${root}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/runtime" "${root}/runtime" SYMBOLIC)
  target_include_directories(${target} PUBLIC "${root}")
endfunction()

# Compiles `kernels` into `target` once for each instruction set; see core/numerics/isa.h.
function(reachmon_add_kernels target kernels)
  set(instruction_sets baseline)
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    list(APPEND instruction_sets avx2 avx512)
  endif()
  set(avx2_flags -mavx2 -mfma)
  # GCC 12 warns falsely inside its own AVX-512 intrinsics.
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512
      $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized -Wno-uninitialized>)
  foreach(isa IN LISTS instruction_sets)
    set(objects ${target}_${isa})
    add_library(${objects} OBJECT ${kernels})
    target_include_directories(${objects} PRIVATE $<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>)
    target_compile_definitions(${objects} PRIVATE REACHMON_ISA=${isa} Eigen=Eigen_${isa})
    target_compile_options(${objects} PRIVATE -O3 -ffp-contract=fast -fno-math-errno ${${isa}_flags})
    target_link_libraries(${objects} PRIVATE Eigen3::Eigen)
    target_sources(${target} PRIVATE $<TARGET_OBJECTS:${objects}>)
  endforeach()
endfunction()

# Defines reachmon_GROUP from every source below that folder. The other arguments are its libraries.
function(reachmon_add_group group)
  set(target reachmon_${group})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${group}/*.cc)
  set(kernels ${sources})
  list(FILTER sources EXCLUDE REGEX "_isa\\.cc$")
  list(FILTER kernels INCLUDE REGEX "_isa\\.cc$")
  add_library(${target} STATIC ${sources})
  reachmon_expose_folder(${target} ${group})
  target_link_libraries(${target} ${ARGN})
  reachmon_unite_folders(${target})
  if(kernels)
    reachmon_add_kernels(${target} "${kernels}")
  endif()
endfunction()

# Lets `target` include `name`, which lists {"PATH", "its text"} for each of the other arguments.
# The paths are relative to `folder`.
function(reachmon_embed_texts target name folder)
  set(pairs "")
  foreach(path IN LISTS ARGN)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
    file(READ "${path}" text)
    file(RELATIVE_PATH file "${folder}" "${path}")
    string(APPEND pairs "{\"${file}\", R\"text(${text})text\"},\n")
  endforeach()
  file(CONFIGURE OUTPUT "embedded/${name}" CONTENT "@pairs@" @ONLY)
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/embedded")
endfunction()
