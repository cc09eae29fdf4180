"""Times CSV reading beside numpy.loadtxt, and training as the data grows. Prints Markdown."""

import argparse
import io
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SYSTEM = "quadrotor"
CSV_ROWS = 500_000
REPEATS = 5

# A child inherits its parent's peak memory, so a small interpreter starts each job.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass
class Job:
    output: str
    seconds: float
    mebibytes: float


def run(*command: object) -> Job:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-S", "-c", LAUNCHER, *map(str, command)],
                          capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(done.stderr)
    *lines, peak = done.stdout.splitlines()
    return Job("\n".join(lines), seconds, int(peak) / 1024)


def simulate(binaries: Path, samples: int, path: str) -> None:
    run(binaries / "reachmon", "simulate", SYSTEM, "--samples", samples, "-o", path,
        "--problem", "problem")


def compare_csv(binaries: Path) -> None:
    simulate(binaries, CSV_ROWS, "data.csv")
    table = np.loadtxt("data.csv", delimiter=",", skiprows=1)
    with open("data.csv") as file:
        header = file.readline().strip()
    print("| Numbers | File (MB) | reachmon (s) | numpy.loadtxt (s) | Speed-up |")
    print("|---|---|---|---|---|")
    for style in ("%.4f", "%.17g"):
        np.savetxt("data.csv", table, fmt=style, delimiter=",", header=header, comments="")
        ours, theirs = [], []
        for _ in range(REPEATS):
            rows, seconds = run(binaries / "time_reading", "problem", "data.csv").output.split()
            ours.append(float(seconds))
            start = time.perf_counter()
            loaded = len(np.loadtxt("data.csv", delimiter=",", skiprows=1))
            theirs.append(time.perf_counter() - start)
            assert int(rows) == loaded == CSV_ROWS
        print(f"| `{style}` | {os.path.getsize('data.csv') / 1e6:.0f} | {min(ours):.2f} "
              f"| {min(theirs):.2f} | {min(theirs) / min(ours):.1f} |", flush=True)
    print()


def compare_sizes(binaries: Path, sizes: list[int]) -> None:
    truth = np.loadtxt(io.StringIO(run(binaries / "print_truth", SYSTEM).output))
    np.save("queries.npy", truth[:, :-1])
    print("| Transitions | Training (s) | Time ratio | Peak (MiB) | Peak in reading (MiB) "
          "| Mean error |")
    print("|---|---|---|---|---|---|")
    times = []
    for size in sizes:
        simulate(binaries, size, "data.npy")
        reading = run(binaries / "time_reading", "problem", "data.npy")
        training = run(binaries / "reachmon", "train", "problem", "data.npy", "-o", "model.pb")
        answers = run(binaries / "reachmon", "eval", "model.pb", "queries.npy").output
        estimates = np.loadtxt(io.StringIO(answers), delimiter=",", skiprows=1, usecols=0)
        times.append(training.seconds)
        print(f"| {size:,} | {training.seconds:.1f} | {times[-1] / times[0]:.1f} "
              f"| {training.mebibytes:.0f} | {reading.mebibytes:.0f} "
              f"| {np.abs(estimates - truth[:, -1]).mean():.4f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path,
                        help="the folder with reachmon, time_reading and print_truth")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200_000, 2_000_000],
                        help="numbers of transitions; each million takes 96 MB in $TMPDIR")
    arguments = parser.parse_args()
    binaries = arguments.binaries.resolve()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        compare_csv(binaries)
        compare_sizes(binaries, arguments.sizes)


if __name__ == "__main__":
    main()
