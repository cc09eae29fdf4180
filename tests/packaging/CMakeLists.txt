foreach(check install deb fetch_content fast_math)
  add_test(NAME Packaging.${check}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh" ${check} "${PROJECT_BINARY_DIR}")
  # Both cmake --install and cpack write manifests into the build folder.
  set_tests_properties(Packaging.${check} PROPERTIES LABELS packaging RESOURCE_LOCK build_folder)
endforeach()
