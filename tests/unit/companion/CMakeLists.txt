file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(unit_companion ${sources})
reachmon_unite_folders(unit_companion)
target_compile_options(unit_companion PRIVATE -O0)
target_link_libraries(unit_companion PRIVATE reachmon_test_support reachmon_stand_in GTest::gtest_main)
target_compile_definitions(unit_companion PRIVATE
  REACHMON_AARCH64_BUILD="${PROJECT_BINARY_DIR}/hil/aarch64-linux")
add_dependencies(unit_companion reachmon reachmon-fly)
gtest_discover_tests(unit_companion DISCOVERY_MODE PRE_TEST)
