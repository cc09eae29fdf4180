"""The backward recursion with scikit-learn's RBFSampler and Ridge."""

import itertools
from dataclasses import dataclass
from typing import Iterator

import numpy as np
from sklearn.kernel_approximation import RBFSampler  # type: ignore
from sklearn.linear_model import Ridge  # type: ignore

from problems import Array, Task


@dataclass(frozen=True)
class Settings:
    features: int
    sigma: float  # In standard deviations of each state.
    alpha: float


def grid(task: Task) -> Iterator[Settings]:
    sigmas = (0.1, 0.2, 0.4, 0.8) if task.states.shape[1] == 2 else (1.0, 2.0, 4.0, 8.0)
    for choice in itertools.product((256, 1024, 4096), sigmas, (0.001, 0.1)):
        yield Settings(*choice)


def estimate(task: Task, settings: Settings, refit: bool = True) -> Array:
    """Fits Ridge at every step, as its interface has it.

    Without `refit`, one fit to the identity gives the same linear map for all steps.
    """
    mean, scale = task.states.mean(axis=0), task.states.std(axis=0)
    sampler = RBFSampler(
        gamma=0.5 / settings.sigma**2, n_components=settings.features, random_state=1
    ).fit(task.states)

    def features(states: Array) -> Array:
        table: Array = sampler.transform((states - mean) / scale)
        return table

    table = features(task.states)
    ridge = Ridge(alpha=settings.alpha)
    if not refit:
        ridge.fit(table, np.eye(len(table)))

    def regress(values: Array, at: Array) -> Array:
        if refit:
            fitted = ridge.fit(table, values).predict(at)
        else:
            fitted = at @ (values @ ridge.coef_) + values @ ridge.intercept_
        clipped: Array = np.clip(fitted, 0, 1)
        return clipped

    values, is_open = task.problem.classify(task.following)
    following = features(task.following[is_open])
    for _ in range(task.problem.horizon - 1):
        values[is_open] = regress(values, following)
    answers, asked = task.problem.classify(task.queries)
    answers[asked] = regress(values, features(task.queries[asked]))
    return answers
