"""Times a million states from Python beside the C++ batch, on all threads. Prints Markdown."""

import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import reachmon

MODELS = Path(__file__).parents[3] / "models"
ROUNDS = 3


def compare(timer: Path, name: str) -> None:
    path = MODELS / name / "model.pb"
    model = reachmon.load(path)
    states = np.random.default_rng(0).uniform(-1, 1, (1_000_000, len(model.problem.states)))
    ours, theirs = [], []
    with tempfile.NamedTemporaryFile() as file:
        states.tofile(file.name)
        for _ in range(ROUNDS):
            ours += timeit.repeat(lambda: model.evaluate(states).probability, number=1, repeat=5)
            theirs.append(float(subprocess.check_output([timer, path, file.name])))
    print(f"| `{name}` | {1e3 * min(ours):.0f} | {1e3 * min(theirs):.0f} "
          f"| {min(ours) / min(theirs):.2f} |")


if __name__ == "__main__":
    print("| Model | Python (ms) | C++ (ms) | Ratio |\n|---|---|---|---|")
    for system in ("integrator", "quadrotor"):
        compare(Path(sys.argv[1], "time_batch"), system)
