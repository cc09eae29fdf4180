"""ArduPilot's DataFlash logs, from the format's description. Debian has no other writer."""

import struct
from pathlib import Path


def record(kind: int, layout: str, *values: object) -> bytes:
    return b"\xa3\x95" + struct.pack("<B" + layout, kind, *values)


def define(kind: int, name: bytes, layout: str, codes: bytes, labels: bytes) -> bytes:
    size = 3 + struct.calcsize("<" + layout)
    return record(128, "BB4s16s64s", kind, size, name, codes, labels)


def write(folder: Path) -> None:
    new = (define(1, b"FMTU", "QB16s16s", b"QBNN", b"TimeUS,FmtType,UnitIds,MultIds")
           + define(2, b"UNIT", "Qb64s", b"QbZ", b"TimeUS,Id,Label")
           + define(3, b"ATT", "QhI", b"QcE", b"TimeUS,Roll,Alt")
           + define(4, b"IMU", "QBfi", b"QBfL", b"TimeUS,I,GyrX,Lat")
           + define(5, b"MODE", "Q4s", b"Qn", b"TimeUS,Name")
           + record(2, "Qb64s", 1, ord("d"), b"deg")
           + record(1, "QB16s16s", 1, 3, b"sdm", b"FBB")
           + record(1, "QB16s16s", 1, 4, b"s#ED", b"F-0G")
           + record(5, "Q4s", 1, b"AUTO"))
    old = define(3, b"ATT", "Ih", b"Ic", b"TimeMS,Roll")
    for k in range(1, 4):
        for instance in range(2):
            new += record(4, "QBfi", 100_000 * k - 1, instance, k + instance / 2, -353632621)
        new += record(3, "QhI", 100_000 * k, -125 * k, 10_000)
        old += record(3, "Ih", 100 * k, -125 * k)
    (folder / "new.bin").write_bytes(new)
    (folder / "old.bin").write_bytes(old)
