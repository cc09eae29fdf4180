# The firmware is built by nested builds, one for each toolchain, under build/hil/.
find_program(REACHMON_CORTEX_M_CXX arm-none-eabi-g++)
find_program(REACHMON_AARCH64_CXX aarch64-linux-gnu-g++)
if(NOT REACHMON_CORTEX_M_CXX OR NOT REACHMON_AARCH64_CXX)
  message(STATUS "No cross compilers, so no target tests; scripts/hil installs them")
  return()
endif()

include(ExternalProject)
set(firmware_dir "${PROJECT_BINARY_DIR}/hil")
add_custom_target(firmware)
function(add_firmware_build target board)
  ExternalProject_Add(firmware_${target}
    SOURCE_DIR "${PROJECT_SOURCE_DIR}" BINARY_DIR "${firmware_dir}/${target}"
    CMAKE_ARGS --toolchain "${PROJECT_SOURCE_DIR}/toolchains/${target}.cmake"
               "-DREACHMON_BOARD=${PROJECT_SOURCE_DIR}/toolchains/${board}"
               -DREACHMON_WERROR=${REACHMON_WERROR} -DCMAKE_EXPORT_COMPILE_COMMANDS=ON ${ARGN}
    BUILD_ALWAYS ON INSTALL_COMMAND "" LOG_CONFIGURE ON LOG_BUILD ON LOG_OUTPUT_ON_FAILURE ON)
  add_dependencies(firmware firmware_${target})
endfunction()
add_firmware_build(cortex-m4f mps2)
add_firmware_build(cortex-m7 mps2)
add_firmware_build(aarch64-linux linux -DREACHMON_COMPANION=ON)

add_executable(hil_test agreement_test.cc bounds_test.cc deriver_test.cc fence_test.cc guard_test.cc
               standalone_test.cc)
target_link_libraries(hil_test PRIVATE reachmon_hil reachmon_test_support GTest::gtest_main)
reachmon_unite_folders(hil_test)
add_dependencies(hil_test firmware reachmon reachmon-hil)
gtest_discover_tests(hil_test DISCOVERY_MODE PRE_TEST PROPERTIES LABELS hil)
