# Arm's MPS2 with the AN386 (Cortex-M4) or AN500 (Cortex-M7) image, which QEMU emulates.
include("${reachmon_SOURCE_DIR}/toolchains/cortex_m/board.cmake")
reachmon_cortex_m_board(memory.ld uart.cc)
target_compile_definitions(reachmon_board PUBLIC REACHMON_MODEL_BYTES=1048576)
