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
# The arguments are the release, and then a name and a model for each export.
function(add_standalone release)
  set(target released_${release}_standalone)
  set(folder "${PROJECT_BINARY_DIR}/generated/exports")
  add_executable(${target} ${release}/standalone.c)
  set_target_properties(${target} PROPERTIES C_STANDARD 99)
  target_include_directories(${target} SYSTEM PRIVATE "${folder}")
  while(ARGN)
    list(POP_FRONT ARGN name model)
    add_custom_command(OUTPUT "${folder}/${name}.c" "${folder}/${name}.h" DEPENDS reachmon
      COMMAND reachmon export "${CMAKE_CURRENT_SOURCE_DIR}/${release}/${model}" --standalone --name ${name} -o "${folder}")
    target_sources(${target} PRIVATE "${folder}/${name}.c")
  endwhile()
  add_test(NAME Released.StillBuildsAndAnswers/${release}/standalone.c COMMAND ${target})
endfunction()
add_standalone(2 banked from_a_log/model.pb cart replays/feedback.pb steered best_of/model.pb)
add_standalone(3 site site/model.pb)
