"""Writes small logs for tests and fuzzers, with other people's writers where there are any.

Each format has a folder. In every bag, for k from 0 to 5:

- /probe is recorded at 100 + k s, with the header's stamp 50 + k s. It has x = k / 4,
  mode = "AUTO" for even k, ranges = 0, 1, ... k - 1, and parts[1].value = -k.
- /twist is recorded at 100.5 + k s, with the stamp 49.5 + k s. It has twist.linear.x = 10 + k.
"""

import gzip
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import numpy as np

import ardupilot
import crazyflie
import ros1
import ros2


def write_tlog(folder: Path) -> None:
    subprocess.run(["node", Path(__file__).with_name("tlog.js"), folder], check=True)


def write_packed(folder: Path) -> None:
    table = b"x,y\n1,2\n3,4\n"
    (folder / "table.csv.gz").write_bytes(gzip.compress(table[:7]) + gzip.compress(table[7:]))
    packed = subprocess.run(["zstd", "-c"], input=table, capture_output=True, check=True).stdout
    (folder / "table.csv.zst").write_bytes(packed)
    rows = np.array([[1.0, 2], [3, 4]])
    np.savez(folder / "plain.npz", x=rows[:, 0], y=rows[:, 1].astype(">i2"), note="text")
    np.savez_compressed(folder / "matrix.npz", p=np.asfortranarray(rows), other=np.zeros(3))
    np.savez(folder / "unnamed.npz", rows)
    # As for arrays past 2 GiB.
    with mock.patch("zipfile.ZIP64_LIMIT", 10):
        np.savez_compressed(folder / "zip64.npz", x=rows[:, 0], y=rows[:, 1])


if __name__ == "__main__":
    for name, write in [("ros1", ros1.write), ("mcap", ros2.write_mcap), ("db3", ros2.write_db3),
                        ("ardupilot", ardupilot.write), ("tlog", write_tlog),
                        ("crazyflie", crazyflie.write), ("packed", write_packed)]:
        os.makedirs(Path(sys.argv[1], name))
        write(Path(sys.argv[1], name))
