"""Writes small files of each kind into a folder, for the fuzzer to start from."""

import shutil
import struct
import sys
import zlib
from pathlib import Path


def npy(version: int, code: str, fortran: bool, data: bytes) -> bytes:
    header = repr({"descr": code, "fortran_order": fortran, "shape": (3, 2)}).encode()
    size = struct.pack("<H" if version == 1 else "<I", len(header))
    return b"\x93NUMPY" + bytes([version, 0]) + size + header + data


def message(kind: bytes, payload: bytes) -> bytes:
    return struct.pack("<H", len(payload)) + kind + payload


def ulog() -> bytes:
    def data(topic: int, time: int) -> bytes:
        return message(b"D", struct.pack("<HQfhfh", topic, time, 1, 2, 3, 4))

    body = b"".join([
        message(b"F", b"part:float x;int16_t y;"),
        message(b"F", b"pose:uint64_t timestamp;part[2] parts;uint8_t[4] _padding0;"),
        message(b"A", b"\0\0\0pose"),
        message(b"A", b"\1\1\0pose"),
        data(0, 10), data(1, 15), message(b"O", b"\5\0"), data(0, 20),
        message(b"S", bytes.fromhex("2f731320250cbb12")),
        message(b"R", b"\1\0"), data(0, 30)[:7],
    ])
    start = b"ULog\x01\x12\x35\x01" + bytes(8)
    flags = struct.pack("<5Q", 0, 1, len(start) + 43 + len(body), 0, 0)
    return start + message(b"B", flags) + body + data(0, 40)


def mat() -> bytes:
    def part(kind: int, data: bytes) -> bytes:
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def array(kind: int, content: bytes) -> bytes:
        flags, dimensions = struct.pack("<II", kind, 0), struct.pack("<ii", 1, 1)
        return part(14, part(6, flags) + part(5, dimensions) + part(1, b"x") + content)

    number = array(6, part(9, struct.pack("<d", 1)))
    packed = zlib.compress(number)
    header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    return header + array(1, number) + struct.pack("<II", 15, len(packed)) + packed


TEXTS = [
    b"x,y\n1,2.5\n-3e2,nan\n,\n+4,#N/A\n5,6.",
    b'Title\r\n\r\nt;x [m];"y\n(m/s)"\r\n2026-01-31T12:00:00,5+01:00;1.234,5;"0,5"\r\n',
    b"# x  y [m]\n  1  2\n% note\n  3  1.5D+03\n\0\0",
    b'x\ty\n-\tm/s\n"1"\t2\t3\n"2"\ttrue\t\xe2\x88\x925\n',
    "x\ty\r1\t2\r".encode("utf-16"),
    b"\xef\xbb\xbfx|y|\xb0C\n20260131T120000Z|1'000|a\n",
    b't,x,y\n23:59:59.5,"[1, 2]",\n00:00:01,,array([1. 2.])\n00:00:02,[3,4],\n',
    b",Name,a,a\n,,P,R\nt,f,x,x\n1,2,3,4\n",
    b"x,y,z\n13/02/2026 1:02:03 PM,Tue 3 Mar 26 10:00 +01:00\n0 days 00:00:01,59:01.5\n",
]
BINARIES = [
    npy(1, "<f8", False, struct.pack("<6d", *range(6))),
    npy(2, ">i2", True, struct.pack(">6h", *range(6))),
    npy(3, "<f2", False, struct.pack("<6e", *range(6))),
    ulog(),
    mat(),
]


def without_checksums(mcap: bytes) -> bytes:
    """They would stop every change before it reached the parser."""
    data, at = bytearray(mcap), 8
    while at + 9 < len(data):
        kind, size = struct.unpack_from("<BQ", data, at)
        if place := {2: at + 25, 6: at + 33}.get(kind):
            data[place:place + 4] = bytes(4)
        at += 9 + size
    return bytes(data)


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    shutil.copytree(sys.argv[2], corpus, dirs_exist_ok=True,
                    ignore=shutil.ignore_patterns("split", "every.*"))
    for path in corpus.glob("mcap/*.mcap"):
        path.write_bytes(without_checksums(path.read_bytes()))
    for name, seeds in [("text", TEXTS), ("binary", BINARIES)]:
        (corpus / name).mkdir(exist_ok=True)
        for index, seed in enumerate(seeds):
            (corpus / name / f"seed{index}").write_bytes(seed)
