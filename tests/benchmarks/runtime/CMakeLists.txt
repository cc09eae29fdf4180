find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()
# Both sides are built for this processor, so the benchmark has a runtime of its own. Its objects
# come before the library that the trainer links, and so take its place.
get_target_property(sources reachmon_runtime SOURCES)
add_library(native_runtime OBJECT EXCLUDE_FROM_ALL ${sources})
foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS)
  set_property(TARGET native_runtime PROPERTY ${property} $<TARGET_PROPERTY:reachmon_runtime,${property}>)
endforeach()
target_compile_options(native_runtime PRIVATE -march=native)

add_executable(runtime_benchmark EXCLUDE_FROM_ALL runtime_benchmark.cc fma_peak.cc plain_eigen.cc)
target_compile_options(runtime_benchmark PRIVATE -O3 -fno-trapping-math -ffp-contract=fast)
# Eigen's alignment depends on the instruction set, so these two share none of it with the trainer.
set_source_files_properties(fma_peak.cc plain_eigen.cc PROPERTIES COMPILE_OPTIONS
  "-march=native;-Wno-maybe-uninitialized;-Wno-uninitialized")
target_link_libraries(runtime_benchmark PRIVATE native_runtime reachmon_test_support benchmark::benchmark)
