/* QEMU's RISC-V machine `virt`, for the start-up code of picolibc. */
__flash = 0x80000000;
__flash_size = 4M;
__ram = 0x80400000;
__ram_size = 1M;
__stack_size = 16K;

INCLUDE picolibc.ld
