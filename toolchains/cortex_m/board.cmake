# Defines reachmon_board for a Cortex-M, from a script with its memory map and its UART's sources.
function(reachmon_cortex_m_board memory_script)
  set(here "${CMAKE_CURRENT_FUNCTION_LIST_DIR}")
  get_filename_component(memory_script "${memory_script}" ABSOLUTE)
  add_library(reachmon_board OBJECT "${here}/startup.cc" "${here}/measure.cc" ${ARGN})
  target_include_directories(reachmon_board PUBLIC "${here}/../..")
  target_link_options(reachmon_board INTERFACE -nostartfiles "-T${memory_script}"
                      "-T${here}/sections.ld")
endfunction()
