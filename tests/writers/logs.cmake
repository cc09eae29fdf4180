# Defines the target written_logs, which fills WRITTEN_LOGS with what write_logs.py describes.
set(WRITTEN_LOGS "${PROJECT_BINARY_DIR}/logs")
set(writers "${CMAKE_CURRENT_LIST_DIR}")
set(packages "${PROJECT_BINARY_DIR}/npm")
file(GLOB writer_files CONFIGURE_DEPENDS "${writers}/*.py" "${writers}/*.js")
add_custom_command(OUTPUT "${packages}/node_modules/.package-lock.json"
  COMMAND "${CMAKE_COMMAND}" -E make_directory "${packages}"
  COMMAND "${CMAKE_COMMAND}" -E copy "${writers}/package.json" "${writers}/package-lock.json" "${packages}"
  COMMAND npm ci --silent --ignore-scripts --no-audit --prefix "${packages}"
  DEPENDS "${writers}/package-lock.json")
add_custom_command(OUTPUT "${WRITTEN_LOGS}.done"
  COMMAND "${CMAKE_COMMAND}" -E rm -rf "${WRITTEN_LOGS}"
  COMMAND "${CMAKE_COMMAND}" -E env "NODE_PATH=${packages}/node_modules"
          /usr/bin/python3 -B "${writers}/write_logs.py" "${WRITTEN_LOGS}"
  COMMAND "${CMAKE_COMMAND}" -E touch "${WRITTEN_LOGS}.done"
  DEPENDS ${writer_files} "${packages}/node_modules/.package-lock.json")
add_custom_target(written_logs DEPENDS "${WRITTEN_LOGS}.done")
