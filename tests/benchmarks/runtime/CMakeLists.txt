find_package(benchmark QUIET)
if(NOT benchmark_FOUND)
  return()
endif()
add_executable(runtime_benchmark runtime_benchmark.cc fma_peak.cc)
# The peers get the flags that the runtime has.
target_compile_options(runtime_benchmark PRIVATE -O3 -fno-trapping-math -ffp-contract=fast)
target_link_libraries(runtime_benchmark PRIVATE reachmon_test_support benchmark::benchmark)
