"""Scores models with a frame beside simple rules on real flights, and times an hour's training."""

import argparse
import csv
import io
import random
import resource
import subprocess
import tempfile
import time
from pathlib import Path

INDOORS = """
state: ["px", "py", "vx", "vy", "sp_ctrltarget_x", "sp_ctrltarget_y"] kind: STAY_SAFE horizon: 10
frame { position: ["px", "py"] vector { name: ["vx", "vy"] }
        point { name: ["sp_ctrltarget_x", "sp_ctrltarget_y"] } }
log { time: "t" step_seconds: 0.1
      keep { bound { name: "pz" min: 0.5 } bound { name: "sp_ctrltarget_z" min: 0.5 } } }
"""
OUTDOOR_LOG = """kind: STAY_SAFE horizon: 15
log { time: "time" step_seconds: 0.2 keep { bound { name: "gps_z" min: 3 } } }
"""
VELOCITY = OUTDOOR_LOG + """state: ["gps_x", "gps_y", "v_x", "v_y"]
frame { position: ["gps_x", "gps_y"] vector { name: ["v_x", "v_y"] } }
"""
ACCELERATION = OUTDOOR_LOG + """state: ["gps_x", "gps_y", "v_x", "v_y", "a_x", "a_y"]
column { name: "a_x" formula: "rate(v_x)" } column { name: "a_y" formula: "rate(v_y)" }
frame { position: ["gps_x", "gps_y"] vector { name: ["v_x", "v_y"] }
        vector { name: ["a_x", "a_y"] } }
"""
COLUMNS = {"quiet_model": "reachmon", "quiet_stopping_rule": "Tuned stopping rule",
           "quiet_constant_velocity": "Constant velocity", "quiet_sora": "SORA",
           "crossing_at_99": "Cross at 0.99"}


def train(command: Path, problem: str, files: list[Path], folder: Path) -> bytes:
    (folder / "problem").write_text(problem)
    subprocess.run([command, "train", folder / "problem", *files, "-o", folder / "model.pb"],
                   check=True, stderr=subprocess.DEVNULL)
    return (folder / "model.pb").read_bytes()


def score(command: Path, name: str, trials: list[tuple[bytes, list[Path]]], size: float) -> None:
    """In fences of the default size and then of `size` metres, as the range over the trials."""
    choices: dict[str, list[str]] = {"default": [], f"{size} m": ["--fence-size", str(size)]}
    for fences, flags in choices.items():
        rows = []
        for model, files in trials:
            words = [str(command), "validate", "/dev/stdin", *map(str, files), *flags]
            table = subprocess.check_output(words, input=model, stderr=subprocess.DEVNULL)
            rows.append(list(csv.DictReader(io.StringIO(table.decode())))[-1])
        print(f"| {name} | {fences} |", end="")
        for column in COLUMNS:
            shares = sorted(float(row[column]) for row in rows)
            digits = 1 if column == "crossing_at_99" else 0
            ends = dict.fromkeys(f"{share:.{digits}%}" for share in (shares[0], shares[-1]))
            print(f" {' to '.join(ends)} |", end="")
        print(flush=True)


def score_flights(command: Path, data: Path, folder: Path) -> None:
    def indoors(*patterns: str) -> list[Path]:
        return sorted(file for pattern in patterns for file in data.glob(f"flights/{pattern}.csv"))

    def indoor_trial(trained: list[str], scored: str) -> tuple[bytes, list[Path]]:
        return train(command, INDOORS, indoors(*trained), folder), indoors(scored)

    print("| Flights | Fences |", *[f"{name} |" for name in COLUMNS.values()])
    print("|---" * (2 + len(COLUMNS)) + "|")
    score(command, "Crazyflie", [indoor_trial(["*rep1"], "*rep2")], 2)
    routes = ["circle", "figure8", "helix", "oval", "star"]
    score(command, "Crazyflie, each route left out",
          [indoor_trial([f"*{other}*rep1" for other in routes if other != route], f"*{route}*rep2")
           for route in routes], 2)
    for kind, name in (("manual", "Outdoors, piloted"), ("mission", "Outdoor missions")):
        files = sorted(data.glob(f"outdoor/{kind}_*.csv.gz"))
        for row, problem in ((name, ACCELERATION), ("The same, velocity alone", VELOCITY)):
            score(command, row, [(train(command, problem, files[::2], folder), files[1::2])], 50)


def time_an_hour(command: Path, folder: Path) -> None:
    """A vehicle that wanders, logged at 50 Hz."""
    draw = random.Random(1)
    x = y = vx = vy = 0.0
    with open(folder / "hour.csv", "w") as log:
        print("time,gps_x,gps_y,gps_z,v_x,v_y", file=log)
        for row in range(50 * 3600):
            print(f"{row / 50:.2f},{x:.3f},{y:.3f},10,{vx:.3f},{vy:.3f}", file=log)
            vx, vy = (0.999 * v + draw.gauss(0, 0.15) for v in (vx, vy))
            x, y = x + vx / 50, y + vy / 50
    start = time.perf_counter()
    train(command, ACCELERATION, [folder / "hour.csv"], folder)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"\nTraining on an hour at 50 Hz: {time.perf_counter() - start:.1f} s, {peak:.0f} MiB\n",
          flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder of the built programs")
    parser.add_argument("data", type=Path, help="the folder that has flights/ and outdoor/")
    arguments = parser.parse_args()
    command = arguments.binaries / "reachmon"
    with tempfile.TemporaryDirectory() as folder:
        time_an_hour(command, Path(folder))
        if arguments.data.exists():
            score_flights(command, arguments.data, Path(folder))
        else:
            print(f"Real flights are skipped: {arguments.data} is absent.")


if __name__ == "__main__":
    main()
