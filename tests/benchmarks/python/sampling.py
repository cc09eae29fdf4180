"""Asks whether a simulator's later samples should go where a first model is in doubt.

Both ways get the same number of samples. The guided one draws half uniformly, trains a draft, and
draws the rest along paths from states where the draft is unsure. Prints Markdown.
"""

import warnings
from dataclasses import dataclass
from typing import Callable

import numpy as np
from numpy.typing import NDArray

import reachmon

Array = NDArray[np.float64]
SAMPLES = 1000
SEEDS = 8
HORIZON = 10
EFFORT = 0.3
PATH = 4  # Steps from each start that is in doubt.


@dataclass
class System:
    """Its first state must stay within 1."""

    name: str
    reach: list[float]
    noise: list[float]
    change: Callable[..., list[Array]]

    def step(self, states: Array, random: np.random.Generator) -> Array:
        change = 0.1 * np.column_stack(self.change(*states.T))
        return np.asarray(states + change + random.normal(0, self.noise, states.shape))

    def draw(self, count: int, random: np.random.Generator) -> Array:
        return random.uniform(-1, 1, (count, len(self.reach))) * self.reach

    def train(self, states: Array, following: Array, effort: float) -> reachmon.Model:
        problem = reachmon.Problem(state=[f"x{i}" for i in range(len(self.reach))],
                                   kind="STAY_SAFE", horizon=HORIZON, safe={"x0": (-1, 1)})
        return reachmon.train(problem, states=states, next_states=following, effort=effort,
                              progress=False)


SYSTEMS = [
    System("Linear", [1.2, 2], [0.03, 0.1], lambda x, v: [v, -2 * x - v]),
    System("Pendulum", [1.2, 3], [0.02, 0.15], lambda x, v: [v, -4 * np.sin(x) - 0.5 * v]),
    System("Saturated brake", [1.2, 2, 2.5], [0.02, 0.08, 0.1],
           lambda x, v, a: [v, a, 4 * (np.clip(-4 * x - 3 * v, -2, 2) - a)]),
    System("Coupled springs", [1.2, 2.5, 1.2, 2.5], [0.02, 0.12, 0.02, 0.12],
           lambda x, v, y, w: [v, 2 * np.sin(2 * y) - 3 * x - v * abs(v), w, x - 3 * y**3 - w]),
]


def guided(system: System, states: Array, following: Array,
           random: np.random.Generator) -> reachmon.Model:
    half = SAMPLES // 2
    starts, ends = [states[:half]], [following[:half]]
    pool = system.draw(20 * SAMPLES, random)
    chance = system.train(starts[0], ends[0], 0.1).evaluate(pool).probability.astype(float)
    doubt = chance * (1 - chance) + 1e-3
    now = pool[random.choice(len(pool), half // PATH, replace=False, p=doubt / doubt.sum())]
    for _ in range(PATH):
        starts.append(now)
        ends.append(now := system.step(now, random))
    return system.train(np.vstack(starts), np.vstack(ends), EFFORT)


def errors(system: System, seed: int) -> list[float]:
    random = np.random.default_rng(seed)
    queries = system.draw(400, random) * 0.8
    paths = queries.repeat(1000, axis=0)
    safe = np.ones(len(paths), bool)
    for _ in range(HORIZON):
        paths = system.step(paths, random)
        safe &= abs(paths[:, 0]) <= 1
    truth = safe.reshape(len(queries), -1).mean(axis=1)
    states = system.draw(SAMPLES, random)
    following = system.step(states, random)
    models = [system.train(states, following, EFFORT), guided(system, states, following, random)]
    return [abs(model.evaluate(queries).probability - truth).mean() for model in models]


if __name__ == "__main__":
    warnings.simplefilter("ignore", reachmon.ReachmonWarning)
    print("| System | Uniform | Guided | Seeds at which guided wins |\n|---|---|---|---|")
    for system in SYSTEMS:
        uniform, other = np.array([errors(system, seed) for seed in range(SEEDS)]).T
        print(f"| {system.name} | {uniform.mean():.4f} | {other.mean():.4f} "
              f"| {(other < uniform).sum()} of {SEEDS} |", flush=True)
