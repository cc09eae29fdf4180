"""Scores reachmon beside gradient boosting on the same windows of the NanoBench flights."""

import argparse
import csv
import io
import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier  # type: ignore
from sklearn.linear_model import LogisticRegression  # type: ignore

from problems import Array

# As geofence.textproto has them. The rows are at 20 Hz, so ten steps are twenty rows.
STATES = ["px", "py", "vx", "vy", "roll", "pitch", "sp_ctrltarget_x", "sp_ctrltarget_y"]
ROWS = 20
ROUTES = ["circle", "figure8", "helix", "oval", "star"]


def windows(files: list[Path]) -> tuple[Array, Array]:
    """Each kept state inside the fence with a second of kept rows after it, and its outcome."""
    states, outcomes = [], []
    for file in files:
        names = file.read_text().partition("\n")[0].strip().split(",")
        log = dict(zip(names, np.genfromtxt(file, delimiter=",", skip_header=1).T))
        rows = np.column_stack([log[name] for name in STATES])
        kept = (log["pz"] >= 0.5) & (log["sp_ctrltarget_z"] >= 0.5) & np.isfinite(rows).all(axis=1)
        safe = (np.abs(rows[:, :2]) <= 0.9).all(axis=1)
        for first in range(len(rows) - ROWS):
            end = first + ROWS + 1
            on_time = abs(log["t"][end - 1] - log["t"][first] - 1) < 0.03
            if safe[first] and on_time and kept[first:end].all():
                states.append(rows[first])
                outcomes.append(safe[first:end:2].all())
    return np.array(states), np.array(outcomes, dtype=np.float64)


def reachmon(command: Path, problem: Path, files: list[Path], states: Array) -> tuple[Array, Array]:
    """The probabilities, and the same with 0 wherever the status is not ok."""
    with tempfile.TemporaryDirectory() as folder:
        model, queries = Path(folder, "model.pb"), Path(folder, "states.npy")
        np.save(queries, states)
        subprocess.run([command, "train", problem, *files, "-o", model], check=True)
        table = subprocess.check_output([command, "eval", model, queries], text=True)
    rows = list(csv.DictReader(io.StringIO(table)))
    chances = np.array([float(row["probability"]) for row in rows])
    return chances, chances * [row["status"] == "ok" for row in rows]


def scores(chances: Array, trusted: Array, outcomes: Array) -> list[float]:
    bounded = np.clip(chances, 1e-6, 1 - 1e-6)
    logits = np.log(bounded / (1 - bounded))[:, None]
    slope = LogisticRegression(C=1e6).fit(logits, outcomes).coef_[0, 0]
    accepted = trusted >= 0.99
    return [float(np.mean((chances - outcomes) ** 2)), slope, accepted[outcomes == 1].mean(),
            1 - outcomes[accepted].mean()]


def print_range(name: str, trials: list[list[float]]) -> None:
    print(f"| {name} |", end="")
    for values, style in zip(zip(*trials), (".3f", ".2f", ".0%", ".1%")):
        ends = dict.fromkeys(f"{value:{style}}" for value in (min(values), max(values)))
        print(f" {' to '.join(ends)} |", end="")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder of the built programs")
    parser.add_argument("flights", type=Path, help="the folder of the flights")
    arguments = parser.parse_args()
    problem = arguments.flights / "geofence.textproto"
    if not problem.exists():
        print(f"Skipped: {problem} is absent.")
        return

    print("| Trained on | Brier score | Calibration slope | Safe, at 0.99 | Of those, fail |")
    print("|---|---|---|---|---|")
    flights = sorted(arguments.flights.glob("*.csv"))
    splits: dict[str, list[tuple[str, ...]]] = {
        "Repetition 1": [("rep1",)], "Repetition 2": [("rep2",)],
        "Any three routes": list(itertools.combinations(ROUTES, 3))}
    for trained, choices in splits.items():
        ours, theirs = [], []
        for names in choices:
            files = [file for file in flights if any(name in file.name for name in names)]
            states, outcomes = windows([file for file in flights if file not in files])
            answers = reachmon(arguments.binaries / "reachmon", problem, files, states)
            ours.append(scores(*answers, outcomes))
            peer = HistGradientBoostingClassifier(random_state=0).fit(*windows(files))
            chances = peer.predict_proba(states)[:, 1]
            theirs.append(scores(chances, chances, outcomes))
        print_range(f"{trained}: reachmon", ours)
        print_range(f"{trained}: boosting", theirs)


if __name__ == "__main__":
    main()
