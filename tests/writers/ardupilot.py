"""ArduPilot's DataFlash logs, from the format's description. Debian has no other writer."""

import struct
from pathlib import Path


def record(kind: int, layout: str, *values: object) -> bytes:
    return b"\xa3\x95" + struct.pack("<B" + layout, kind, *values)


def define(kind: int, name: bytes, layout: str, codes: bytes, labels: bytes) -> bytes:
    size = 3 + struct.calcsize("<" + layout)
    return record(128, "BB4s16s64s", kind, size, name, codes, labels)


def write_named(folder: Path) -> None:
    """Instances that are named by text, and that FMTU describes only after the first."""
    binary = (define(1, b"FMTU", "QB16s16s", b"QBNN", b"TimeUS,FmtType,UnitIds,MultIds")
              + define(2, b"NVF", "Q16sf", b"QNf", b"TimeUS,Name,Value"))
    lines = ["ArduCopter V3", "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns",
             "FMT, 1, 44, FMTU, QBNN, TimeUS,FmtType,UnitIds,MultIds",
             "FMT, 2, 31, NVF, QNf, TimeUS,Name,Value", "FMT, 3, 13, ATT, Qc, TimeUS,Roll",
             "FMT, 4, 75, MSG, QZ, TimeUS,Message", "MSG, 1, Ready, and waiting"]
    for k in range(1, 4):
        for name, value in [("lift", 10 * k), ("gap", k)]:
            binary += record(2, "Q16sf", 1000 * k, name.encode(), value)
            lines.append(f"NVF, {1000 * k}, {name}, {value}")
        if k == 2:
            binary += record(1, "QB16s16s", 2000, 2, b"s#-", b"F--")
            lines.append("FMTU, 2000, 2, s#-, F--")
    (folder / "named.bin").write_bytes(binary)
    (folder / "named.log").write_bytes("".join(line + "\r\n" for line in lines).encode())


def write(folder: Path) -> None:
    write_named(folder)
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
