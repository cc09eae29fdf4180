# Each numbered folder holds files and programs as that format version was released. They are never
# regenerated or mended: a failure here is a broken promise.
add_executable(released_test released_test.cc)
target_compile_options(released_test PRIVATE -O1)
target_link_libraries(released_test PRIVATE reachmon_test_support GTest::gtest_main)
add_dependencies(released_test reachmon)
gtest_discover_tests(released_test DISCOVERY_MODE PRE_TEST)

file(GLOB programs CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" */program.c*)
foreach(program IN LISTS programs)
  string(MAKE_C_IDENTIFIER "released/${program}" name)
  add_executable(${name} ${program})
  set_target_properties(${name} PROPERTIES C_STANDARD 99)
  target_link_libraries(${name} PRIVATE reachmon::runtime Eigen3::Eigen)
  add_test(NAME Released.StillBuildsAndAnswers/${program} COMMAND ${name})
endforeach()
