find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

Python_add_library(reachmon_python MODULE WITH_SOABI fences.cc job.cc module.cc tables.cc)
target_include_directories(reachmon_python PRIVATE "${PROJECT_SOURCE_DIR}")
reachmon_unite_folders(reachmon_python)
target_link_libraries(reachmon_python PRIVATE pybind11::headers reachmon_assess reachmon_methods)
# Unlike a RUNPATH, an RPATH also serves the libraries that these load in turn.
target_link_options(reachmon_python PRIVATE -Wl,--disable-new-dtags)
target_compile_options(reachmon_python PRIVATE -O1)
set_target_properties(reachmon_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH "$ORIGIN/lib")

# The component `python` is what a wheel holds. It has every library but those of any Linux.
set(in_wheel COMPONENT python EXCLUDE_FROM_ALL)
install(DIRECTORY reachmon DESTINATION . ${in_wheel} PATTERN __pycache__ EXCLUDE)
install(TARGETS reachmon_python reachmon RUNTIME_DEPENDENCY_SET wheel_libraries
        LIBRARY DESTINATION reachmon ${in_wheel} RUNTIME DESTINATION reachmon/bin ${in_wheel})
install(RUNTIME_DEPENDENCY_SET wheel_libraries
        PRE_EXCLUDE_REGEXES "^(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\\+\\+))\\.so"
        LIBRARY DESTINATION reachmon/lib ${in_wheel})
