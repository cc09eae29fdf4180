"""Logs of the Crazyflie's SD-card deck, from the format's description."""

import struct
import zlib
from pathlib import Path


def write(folder: Path) -> None:
    for version, stamp, ticks in [(1, "I", 1), (2, "Q", 1000)]:
        log = (struct.pack("<BHHH", 0xBC, version, 2, 0xFFFF) + b"fixedFrequency\0\2\0"
               + b"stateEstimate.x(f)\0pm.vbat(e)\0" + b"\3\0estTOF\0\1\0distance(h)\0")
        for k in range(1, 5):
            log += struct.pack(f"<H{stamp}h", 3, (10 * k - 1) * ticks, -k)
            log += struct.pack(f"<H{stamp}fe", 0xFFFF, 10 * k * ticks, k / 4, 3.5)
        (folder / f"version{version}").write_bytes(log + struct.pack("<I", zlib.crc32(log)))
