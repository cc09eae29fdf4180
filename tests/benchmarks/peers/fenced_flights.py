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
COLUMNS = ["quiet_model", "quiet_stopping_rule", "quiet_constant_velocity", "quiet_sora",
           "crossing_at_99"]


def train(command: Path, problem: str, files: list[Path], folder: Path) -> Path:
    (folder / "problem").write_text(problem)
    subprocess.run([command, "train", folder / "problem", *files, "-o", folder / "model.pb"],
                   check=True, stderr=subprocess.DEVNULL)
    return folder / "model.pb"


def score(command: Path, name: str, model: Path, files: list[Path], size: float) -> None:
    """In fences of the default size, and then in smaller ones of `size` metres."""
    choices: dict[str, list[str]] = {"default": [], f"{size} m": ["--fence-size", str(size)]}
    for fences, flags in choices.items():
        words = [str(command), "validate", str(model), *map(str, files), *flags]
        table = subprocess.check_output(words, text=True, stderr=subprocess.DEVNULL)
        last = list(csv.DictReader(io.StringIO(table)))[-1]
        print(f"| {name} | {fences} |", *[f"{float(last[c]):.3f} |" for c in COLUMNS], flush=True)


def score_flights(command: Path, data: Path, folder: Path) -> None:
    def indoors(*patterns: str) -> list[Path]:
        return sorted(file for pattern in patterns for file in data.glob(f"flights/{pattern}.csv"))

    print("| flights | fences |", *[f"{column} |" for column in COLUMNS])
    print("|---" * (2 + len(COLUMNS)) + "|")
    score(command, "Crazyflie", train(command, INDOORS, indoors("*rep1"), folder),
          indoors("*rep2"), 2)
    routes = ["circle", "figure8", "helix", "oval", "star"]
    for route in routes:
        others = indoors(*(f"*{other}*rep1" for other in routes if other != route))
        score(command, f"Crazyflie, {route} left out", train(command, INDOORS, others, folder),
              indoors(f"*{route}*rep2"), 2)
    for kind in ("manual", "mission"):
        files = sorted(data.glob(f"outdoor/{kind}_*.csv.gz"))
        for name, problem in (("with acceleration", ACCELERATION), ("velocity alone", VELOCITY)):
            score(command, f"outdoor {kind}, {name}", train(command, problem, files[::2], folder),
                  files[1::2], 50)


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
    print(f"Training on an hour at 50 Hz: {time.perf_counter() - start:.1f} s,",
          f"{resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MiB\n", flush=True)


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
