"""What a user would write in scikit-learn: a network of the dynamics, and one of its rollouts."""

import numpy as np
from sklearn.neural_network import MLPRegressor  # type: ignore

from problems import Array, Task, inside

STARTS = 100_000


def fit(inputs: Array, outputs: Array) -> MLPRegressor:
    network = MLPRegressor((64, 64), early_stopping=True, random_state=1)
    return network.fit(inputs.astype(np.float32), outputs.astype(np.float32))


def estimate(task: Task, paths: int) -> Array:
    """For a problem of staying safe, with `paths` rollouts from each start."""
    rng = np.random.default_rng(1)
    mean, scale = task.states.mean(axis=0), task.states.std(axis=0)

    def standard(states: Array) -> Array:
        points: Array = ((states - mean) / scale).astype(np.float32)
        return points

    changes = task.following - task.states
    unit = changes.std(axis=0)
    dynamics = fit(standard(task.states), changes / unit)
    shocks = changes - unit * dynamics.predict(standard(task.states))

    # The starts cover the queries' box, which favours the peer.
    shape = (STARTS, task.states.shape[1])
    starts = rng.uniform(task.queries.min(axis=0), task.queries.max(axis=0), shape)
    successes = np.zeros(STARTS)
    for _ in range(paths):
        states, alive = starts, np.arange(STARTS)
        for _ in range(task.problem.horizon):
            drawn = shocks[rng.integers(len(shocks), size=len(states))]
            states = states + unit * dynamics.predict(standard(states)) + drawn
            safe = inside(task.problem.safe, states)
            states, alive = states[safe], alive[safe]
        successes[alive] += 1
    values = fit(standard(starts), successes / paths)
    answers: Array = np.clip(values.predict(standard(task.queries)), 0, 1)
    return answers
