# Any Linux machine, with standard input and output as the UART.
add_library(reachmon_board OBJECT board.cc)
target_include_directories(reachmon_board PUBLIC "${reachmon_SOURCE_DIR}")
target_compile_definitions(reachmon_board PUBLIC REACHMON_MODEL_BYTES=1048576)
target_link_options(reachmon_board INTERFACE -static)
