set(cpu_flags "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16")
include("${CMAKE_CURRENT_LIST_DIR}/cortex_m/toolchain.cmake")
