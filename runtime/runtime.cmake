# Defines the runtime library. The installed package includes this file too, so the runtime is
# always built by its user's own toolchain and flags.

# Sets `result` to an include folder for the headers in `folder`/`library`. Debian keeps such headers
# beside the host's C library, so a cross build gets the folder `own`, with a link to just them.
function(reachmon_isolate_headers result folder library own)
  if(NOT CMAKE_CROSSCOMPILING)
    set(${result} "${folder}" PARENT_SCOPE)
    return()
  endif()
  set(own "${CMAKE_CURRENT_BINARY_DIR}/${own}")
  file(MAKE_DIRECTORY "${own}")
  file(CREATE_LINK "${folder}/${library}" "${own}/${library}" RESULT failure SYMBOLIC)
  if(failure)
    file(COPY "${folder}/${library}" DESTINATION "${own}")
  endif()
  set(${result} "${own}" PARENT_SCOPE)
endfunction()

# The same for a header-only library that has yet to be found.
function(reachmon_find_headers result variable library header package)
  find_path(${variable} "${library}/${header}" PATHS /usr/local/include /usr/include
            PATH_SUFFIXES eigen3 CMAKE_FIND_ROOT_PATH_BOTH DOC "The folder that holds ${library}/")
  if(NOT ${variable})
    message(FATAL_ERROR "reachmon needs ${library}/${header}. Install ${package}, or set "
                        "${variable} to the folder that holds ${library}/.")
  endif()
  reachmon_isolate_headers(folder "${${variable}}" ${library} reachmon_third_party)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

# Defines reachmon::runtime. `headers` is the folder that holds reachmon/monitor.h.
function(reachmon_add_runtime headers)
  set(name reachmon_runtime)
  set(root "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  reachmon_isolate_headers(headers "${headers}" reachmon reachmon_include)
  reachmon_find_headers(eigen REACHMON_EIGEN_DIR Eigen Core libeigen3-dev)
  reachmon_find_headers(abseil REACHMON_ABSEIL_DIR absl types/span.h libabsl-dev)

  set(sources c_api deriver fence fence_plan load names queries)
  # The vector code takes more stack than a microcontroller or its RTOS has to spare.
  if(NOT CMAKE_SYSTEM_NAME STREQUAL "Generic" AND
     CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64|aarch64|arm64)$")
    list(APPEND sources host/evaluate host/kernels)
  else()
    list(APPEND sources evaluate kernels)
  endif()
  list(TRANSFORM sources REPLACE ".+" "${root}/src/\\0.cc")
  add_library(${name} STATIC ${sources})
  add_library(reachmon::runtime ALIAS ${name})
  # A project in C alone knows no C++ compiler, and so no features of one.
  target_compile_features(${name} PRIVATE cxx_std_17
                          INTERFACE "$<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_17>")
  target_include_directories(${name} PUBLIC "${headers}")
  target_include_directories(${name} SYSTEM PUBLIC "${abseil}" PRIVATE "${eigen}")
  target_compile_definitions(${name} PRIVATE NDEBUG EIGEN_NO_MALLOC)

  # The documented bounds rest on these flags, so they hold in every build type.
  target_compile_options(${name} PRIVATE -fno-exceptions -fno-rtti -fno-fast-math
    -fno-trapping-math -fno-math-errno -ffp-contract=fast -ffunction-sections -fdata-sections -Wno-psabi)
  if(CMAKE_SYSTEM_NAME STREQUAL "Generic")
    # Only a query is hot enough to be worth its size. The passes of GCC that are turned off would
    # hold more values in registers, which costs stack and moves.
    set(gcc "$<CXX_COMPILER_ID:GNU>")
    target_compile_options(${name} PRIVATE -Os "$<${gcc}:-fno-schedule-insns>")
    set_source_files_properties("${root}/src/evaluate.cc" "${root}/src/queries.cc"
      "${root}/src/fence.cc" PROPERTIES COMPILE_OPTIONS -O2)
    set_source_files_properties("${root}/src/kernels.cc" PROPERTIES
      COMPILE_OPTIONS "-O2;$<${gcc}:-fno-ivopts>")
  else()
    target_compile_options(${name} PRIVATE -O3)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  endif()
endfunction()
