add_test(NAME Python.TheWheelInstallsAndPassesItsTests
         COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/run.sh" "${Python_EXECUTABLE}" "${PROJECT_BINARY_DIR}")
set_tests_properties(Python.TheWheelInstallsAndPassesItsTests PROPERTIES
  RESOURCE_LOCK build_folder COST 100)
