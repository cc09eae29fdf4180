file(GLOB sources CONFIGURE_DEPENDS *.cc *.c)
add_library(runtime_tests OBJECT ${sources})
reachmon_unite_folders(runtime_tests)
# Tests are long to compile and short to run.
target_compile_options(runtime_tests PRIVATE -O1)
target_link_libraries(runtime_tests PUBLIC reachmon_test_support GTest::gtest_main)

add_executable(unit_runtime)
target_link_libraries(unit_runtime PRIVATE runtime_tests)
gtest_discover_tests(unit_runtime DISCOVERY_MODE PRE_TEST)

# The same tests on the on-board core, as a user's own makefile might build it. Its objects come
# before the library that the trainer links, and so take its place.
file(GLOB core CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/runtime/src/*.cc")
add_executable(unit_runtime_fast_math ${core})
target_compile_options(unit_runtime_fast_math PRIVATE -O2 -ffast-math -Wno-psabi)
target_link_libraries(unit_runtime_fast_math PRIVATE runtime_tests)
gtest_discover_tests(unit_runtime_fast_math DISCOVERY_MODE PRE_TEST TEST_PREFIX FastMathCore.)
