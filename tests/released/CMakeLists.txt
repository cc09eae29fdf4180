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
  target_link_libraries(${name} PRIVATE reachmon::runtime Eigen3::Eigen absl::throw_delegate)
  add_test(NAME Released.StillBuildsAndAnswers/${program} COMMAND ${name})
endforeach()

# A program against generated C meets what today's `export` writes for the released models.
add_executable(released_2_standalone 2/standalone.c)
set_target_properties(released_2_standalone PROPERTIES C_STANDARD 99)
target_include_directories(released_2_standalone SYSTEM PRIVATE "${PROJECT_BINARY_DIR}/generated/exports")
function(link_export name model)
  set(folder "${PROJECT_BINARY_DIR}/generated/exports")
  add_custom_command(OUTPUT "${folder}/${name}.c" "${folder}/${name}.h" DEPENDS reachmon
    COMMAND reachmon export "${CMAKE_CURRENT_SOURCE_DIR}/${model}" --standalone --name ${name} -o "${folder}")
  target_sources(released_2_standalone PRIVATE "${folder}/${name}.c")
endfunction()
link_export(banked 2/from_a_log/model.pb)
link_export(cart 2/replays/feedback.pb)
link_export(steered 2/best_of/model.pb)
add_test(NAME Released.StillBuildsAndAnswers/2/standalone.c COMMAND released_2_standalone)
