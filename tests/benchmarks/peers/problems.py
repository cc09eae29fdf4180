"""The reference problems, as the peers need them."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]
Bounds = dict[int, tuple[float, float]]


def inside(bounds: Bounds, states: Array) -> Mask:
    mask = np.ones(len(states), dtype=bool)
    for column, (low, high) in bounds.items():
        mask &= (states[:, column] >= low) & (states[:, column] <= high)
    return mask


@dataclass(frozen=True)
class Problem:
    """A problem on boxes: first hitting, or staying safe where there is no target."""

    safe: Bounds
    target: Bounds
    horizon: int

    def classify(self, states: Array) -> tuple[Array, Mask]:
        """Returns V_0, and which states the sets leave undecided."""
        reached = inside(self.target, states)
        return reached.astype(np.float64), inside(self.safe, states) & ~reached


def _integrator(horizon: int) -> Problem:
    return Problem({0: (-1, 1), 1: (-1, 1)}, {0: (-0.5, 0.5), 1: (-0.5, 0.5)}, horizon)


_QUADROTOR = Problem({0: (-1, 1), 2: (0, 0.8)}, {0: (-1, 1), 2: (0.8, np.inf)}, 5)

PROBLEMS = {
    "integrator": _integrator(4),
    "integrator-beta": _integrator(50),
    "integrator-exponential": _integrator(50),
    "quadrotor": _QUADROTOR,
    "quadrotor-beta": _QUADROTOR,
}

QUADROTOR_3D = Problem({0: (-2, 2), 1: (-2, 2), 2: (-1, 1)}, {}, 20)


@dataclass(frozen=True)
class Task:
    """Transitions to learn from, and states to answer for."""

    problem: Problem
    states: Array
    following: Array
    queries: Array
