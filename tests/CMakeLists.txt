find_package(GTest REQUIRED)
include(GoogleTest)
include(writers/logs.cmake)

file(GLOB support CONFIGURE_DEPENDS support/*.cc)
add_library(reachmon_test_support STATIC ${support})
reachmon_unite_folders(reachmon_test_support)
target_link_libraries(reachmon_test_support PUBLIC reachmon_reference GTest::gmock GTest::gtest)
target_include_directories(reachmon_test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_compile_definitions(reachmon_test_support PRIVATE
  REACHMON_COMMAND="$<TARGET_FILE:reachmon>" REACHMON_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  REACHMON_RUNTIME="$<TARGET_FILE:reachmon_runtime>" REACHMON_WRITTEN_LOGS="${WRITTEN_LOGS}")

# Each folder of unit/ and end_to_end/ is one executable, such as unit_data, unless it has a
# CMakeLists.txt of its own.
file(GLOB suites CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" unit/* end_to_end/*)
foreach(suite IN LISTS suites)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${suite}/CMakeLists.txt")
    add_subdirectory(${suite})
    continue()
  endif()
  string(REPLACE "/" "_" name ${suite})
  file(GLOB sources CONFIGURE_DEPENDS ${suite}/*.cc ${suite}/*.c)
  add_executable(${name} ${sources})
  reachmon_unite_folders(${name})
  # Tests are long to compile and short to run.
  target_compile_options(${name} PRIVATE -O1)
  target_link_libraries(${name} PRIVATE reachmon_test_support GTest::gtest_main)
  if(suite MATCHES "^end_to_end")
    add_dependencies(${name} reachmon)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST)
endforeach()
add_dependencies(unit_data written_logs)
add_dependencies(end_to_end_data written_logs)

add_test(NAME Schema.TheRuntimeHasItsFieldNumbers
         COMMAND sh -c "\"$0\" | diff - \"$1\"" $<TARGET_FILE:write_fields> "${PROJECT_SOURCE_DIR}/runtime/load/fields.h")

add_subdirectory(benchmarks)
add_subdirectory(docs)
add_subdirectory(hil)
add_subdirectory(packaging)
add_subdirectory(released)
if(REACHMON_PYTHON)
  add_subdirectory(python)
endif()
