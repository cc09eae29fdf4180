/* The MPS2 with the AN505 image, a Cortex-M33, in its secure state. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 4M
  RAM (rw) : ORIGIN = 0x38000000, LENGTH = 2M
}
