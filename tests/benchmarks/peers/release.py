"""Times default training beside that of release 2, as commands on the same files."""

import argparse
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

SYSTEMS = ["integrator-beta", "quadrotor", "quadrotor-3d"]
SEEDS = [1, 2, 3]


def seconds(command: Path, files: list[Path], seed: int, folder: Path) -> float:
    start = time.perf_counter()
    subprocess.run([command, "train", *files, "-o", folder / "model.pb", "--seed", str(seed)],
                   check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=Path, help="today's reachmon")
    parser.add_argument("released", type=Path, help="that of release 2")
    parser.add_argument("flights", type=Path, help="the folder of the Crazyflie flights")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = {}
        for system in SYSTEMS:
            problem, data = folder / system, folder / f"{system}.npy"
            subprocess.run([arguments.command, "simulate", system, "-o", data,
                            "--problem", problem], check=True, stderr=subprocess.DEVNULL)
            jobs[f"`{system}`"] = [problem, data]
        if arguments.flights.exists():
            jobs["Crazyflie flights"] = [arguments.flights / "geofence.textproto",
                                         *sorted(arguments.flights.glob("*rep1.csv"))]
        print("| Job | Release 2 (s) | Now (s) | Ratio |\n|---|---|---|---|")
        ratios = []
        for job, files in jobs.items():
            times = [[seconds(command, files, seed, folder)
                      for command in (arguments.released, arguments.command)] for seed in SEEDS]
            before = statistics.median(pair[0] for pair in times)
            now = statistics.median(pair[1] for pair in times)
            ratios.append(before / now)
            print(f"| {job} | {before:.1f} | {now:.1f} | {ratios[-1]:.1f} |", flush=True)
        print(f"| Geometric mean | | | {statistics.geometric_mean(ratios):.1f} |")


if __name__ == "__main__":
    main()
