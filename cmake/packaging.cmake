# Installation, and the Debian package.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The runtime is installed as source, so that one package serves every toolchain.
set(data_dir "${CMAKE_INSTALL_DATADIR}/reachmon")
set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/reachmon")
install(DIRECTORY runtime/include/reachmon TYPE INCLUDE)
install(DIRECTORY runtime/core runtime/kernels runtime/load runtime/src DESTINATION "${data_dir}/runtime")
install(FILES runtime/runtime.cmake DESTINATION "${data_dir}/runtime")
install(DIRECTORY toolchains DESTINATION "${data_dir}" USE_SOURCE_PERMISSIONS PATTERN hil EXCLUDE)
install(FILES schema/problem.proto schema/model.proto schema/fence.proto DESTINATION "${data_dir}/schema")
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples/tutorial DESTINATION "${data_dir}" OPTIONAL)

configure_package_config_file(cmake/reachmon-config.cmake.in reachmon-config.cmake
  INSTALL_DESTINATION "${package_dir}" PATH_VARS data_dir CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(reachmon-config-version.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES "${PROJECT_BINARY_DIR}/reachmon-config.cmake"
              "${PROJECT_BINARY_DIR}/reachmon-config-version.cmake" DESTINATION "${package_dir}")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The reachmon project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
if(REACHMON_TRAINER)
  install(TARGETS reachmon reachmon-hil)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  # It is opened only when a .mat file is read, so dpkg-shlibdeps does not see it.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libmatio11)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libabsl-dev, libeigen3-dev")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS
      "cmake, gcc-arm-none-eabi, libstdc++-arm-none-eabi-newlib, qemu-system-arm")
  include(CPack)
elseif(REACHMON_COMPANION)
  # For a companion computer: the static program and its unit alone.
  set(CPACK_PACKAGE_NAME reachmon-fly)
  set(CPACK_DEBIAN_PACKAGE_CONFLICTS reachmon)
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};reachmon;fly;/")
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
    set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)
  endif()
  include(CPack)
endif()
