foreach(check install deb colcon fetch_content own_flags)
  add_test(NAME Packaging.WorksBy/${check}
           COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/check.sh" ${check} "${PROJECT_BINARY_DIR}")
  set_tests_properties(Packaging.WorksBy/${check} PROPERTIES LABELS packaging)
endforeach()
# Both cmake --install and cpack write manifests into the build folder.
set_tests_properties(Packaging.WorksBy/install Packaging.WorksBy/deb
                     PROPERTIES RESOURCE_LOCK build_folder)
