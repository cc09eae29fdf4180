# For a part whose FPU is single-precision, such as the STM32F74x, use -mfpu=fpv5-sp-d16.
set(cpu_flags "-mcpu=cortex-m7 -mfpu=fpv5-d16")
include("${CMAKE_CURRENT_LIST_DIR}/cortex_m/toolchain.cmake")
