"""ROS 1 bags, by rosbag itself."""

from pathlib import Path

import genpy.dynamic  # type: ignore[import]
import rosbag  # type: ignore[import]
from geometry_msgs.msg import TwistStamped  # type: ignore[import]

PROBE = "\n".join([
    "uint8 AUTO=1  # A constant takes no room.",
    "Header header", "byte small", "string mode", "float32[] ranges", "Part[2] parts",
    "duration wait", "float64 x",
    "=" * 80, "MSG: std_msgs/Header", "uint32 seq", "time stamp", "string frame_id",
    "=" * 80, "MSG: test/Part", "string[] names", "int16 value",
])


def write(folder: Path) -> None:
    probe_type = genpy.dynamic.generate_dynamic("test/Probe", PROBE)["test/Probe"]
    for compression in ("none", "bz2", "lz4"):
        path = folder / f"{compression}.bag"
        with open(path, "w+b", buffering=0) as file:
            bag = rosbag.Bag(file, "w", compression, chunk_threshold=400)
            for k in range(6):
                probe = probe_type(small=-1, mode="LAND" if k % 2 else "AUTO", x=k / 4,
                                   ranges=list(range(k)))
                probe.header.stamp = genpy.Time(50 + k)
                probe.parts[0].names = ["n"] * k
                probe.parts[1].value = -k
                bag.write("/probe", probe, genpy.Time(100 + k))
                if compression == "none" and k == 5:
                    (folder / "unclosed.bag").write_bytes(path.read_bytes())
                twist = TwistStamped()
                twist.header.stamp = genpy.Time(49 + k, 500_000_000)
                twist.twist.linear.x = 10 + k
                bag.write("twist", twist, genpy.Time(100 + k, 500_000_000))
            bag.close()
