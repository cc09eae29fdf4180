# scripts/benchmark runs these. None is a test, since times depend on the machine's load.
add_executable(print_truth print_truth.cc)
target_link_libraries(print_truth PRIVATE reachmon_trainer)

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite IN LISTS suites)
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
