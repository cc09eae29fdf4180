"""Times the reading of a 1 GiB ROS 1 bag that is mostly images, beside rosbag. Prints Markdown."""

import os
import sys
import tempfile
from operator import attrgetter
from pathlib import Path

import genpy  # type: ignore[import]
import rosbag  # type: ignore[import]
from nav_msgs.msg import Odometry  # type: ignore[import]
from sensor_msgs.msg import Image, Imu  # type: ignore[import]

from measure import REPEATS, run

IMAGE_BYTES = 640 * 480 * 3
COLUMNS = "/odom.pose.pose.position.x,/odom.twist.twist.linear.x,/imu.angular_velocity.z"
# It asks only for the two topics, so rosbag's index takes it past the images.
PEER = """
import rosbag
rate = float("nan")
for topic, message, _ in rosbag.Bag("run.bag").read_messages(["/odom", "/imu"]):
    if topic == "/imu":
        rate = message.angular_velocity.z
    else:
        print(f"{message.pose.pose.position.x},{message.twist.twist.linear.x},{rate}")
"""


def write_bag() -> None:
    """An IMU at 200 Hz, odometry at 50 Hz and a camera at 10 Hz."""
    image = Image(data=os.urandom(IMAGE_BYTES))
    imu, odometry = Imu(), Odometry()
    with rosbag.Bag("run.bag", "w") as bag:
        for tick in range(20 * (2**30 // IMAGE_BYTES)):
            time = genpy.Time(1_700_000_000, 5_000_000 * tick)
            imu.angular_velocity.z = tick / 7
            bag.write("/imu", imu, time)
            if tick % 4 == 0:
                odometry.pose.pose.position.x = odometry.twist.twist.linear.x = tick / 3
                bag.write("/odom", odometry, time + genpy.Duration(0, 1000))
            if tick % 20 == 0:
                bag.write("/camera", image, time)


def numbers(lines: list[str]) -> list[float]:
    return [float(cell) for line in lines for cell in line.split(",")]


def main(command: Path) -> None:
    write_bag()
    rounds = [(run(command, "convert", "run.bag", "--columns", COLUMNS),
               run(sys.executable, "-c", PEER)) for _ in range(REPEATS)]
    ours, theirs = (min(jobs, key=attrgetter("seconds")) for jobs in zip(*rounds))
    assert numbers(ours.output.splitlines()[1:]) == numbers(theirs.output.splitlines())
    print("| Bag (MiB) | reachmon (s) | Peak (MiB) | rosbag (s) | Peak (MiB) | Speed-up |")
    print("|---|---|---|---|---|---|")
    print(f"| {os.path.getsize('run.bag') >> 20} | {ours.seconds:.2f} | {ours.mebibytes:.0f} "
          f"| {theirs.seconds:.2f} | {theirs.mebibytes:.0f} "
          f"| {theirs.seconds / ours.seconds:.1f} |")


if __name__ == "__main__":
    reachmon = Path(sys.argv[1], "reachmon").resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(reachmon)
