import io
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmon

ROOT = Path(__file__).parents[2]
WALK = "state: 'x' kind: STAY_SAFE horizon: 3 safe { bound { name: 'x' min: -1 max: 1 } }"
QUICK = {"method": "rff", "features": 16}


def command(*words):
    """What the installed command prints, as a frame."""
    printed = subprocess.check_output(["reachmon", *map(str, words)], text=True)
    return pd.read_csv(io.StringIO(printed), float_precision="round_trip") if printed else None


def walks(count, seed, steps=30):
    random = np.random.default_rng(seed)
    rows = [random.uniform(-1.2, 1.2, count)]
    for _ in range(steps):
        rows.append(0.9 * rows[-1] + random.normal(0, 0.25, count))
    return np.array(rows).T[..., None]


def as_frame(episodes):
    return pd.concat(pd.DataFrame({"x": rows[:, 0], "episode": number})
                     for number, rows in enumerate(episodes))


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def walk_model():
    return reachmon.train(WALK, episodes=walks(60, 1), effort=0.1)


@pytest.fixture(scope="session")
def integrator():
    return reachmon.load(ROOT / "models/integrator/model.pb")
