# scripts/benchmark runs these. None is a test, since times depend on the machine's load.
foreach(tool print_truth time_trial)
  add_executable(${tool} ${tool}.cc)
  target_link_libraries(${tool} PRIVATE reachmon_reference)
endforeach()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()

foreach(name accuracy doubts fences)
  add_executable(${name}_benchmark ${name}.cc)
  target_link_libraries(${name}_benchmark PRIVATE reachmon_test_support)
endforeach()
