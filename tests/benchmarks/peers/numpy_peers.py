"""The paper's two estimators in NumPy, written for speed."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Callable

import numpy as np
import numpy.typing as npt
from scipy import linalg, special, stats  # type: ignore
from threadpoolctl import threadpool_limits  # type: ignore

from problems import Array, Task

Floats = npt.NDArray[np.float32]

SIGMA = 0.1
LAMBDA = 1.0
# Rows of a feature matrix that stay in the cache between two passes.
BLOCK = 8
THREADS = len(os.sched_getaffinity(0))


def exact_kernel(task: Task) -> Array:
    """The exact estimator, its weights divided by their absolute sum."""
    samples = task.states / SIGMA
    halves = (samples**2).sum(axis=1) / 2

    def kernel(points: Array) -> Array:
        scaled = points / SIGMA
        exponent: Array = scaled @ samples.T
        exponent -= halves
        exponent -= (scaled**2).sum(axis=1, keepdims=True) / 2
        return np.exp(exponent, out=exponent)

    system = kernel(task.states)
    system[np.diag_indices_from(system)] += LAMBDA * len(samples)
    factor = linalg.cho_factor(system, overwrite_a=True, check_finite=False)

    def weights(points: Array) -> Array:
        beta: Array = linalg.cho_solve(
            factor, kernel(points).T, overwrite_b=True, check_finite=False
        ).T
        beta /= np.abs(beta).sum(axis=1, keepdims=True)
        return beta

    values, is_open = task.problem.classify(task.following)
    step = weights(task.following[is_open])
    for _ in range(task.problem.horizon - 1):
        values[is_open] = np.clip(step @ values, 0, 1)
    answers, asked = task.problem.classify(task.queries)
    answers[asked] = np.clip(weights(task.queries[asked]) @ values, 0, 1)
    return answers


class _Features:
    """Random Fourier features in float32, on every core."""

    def __init__(self, size: int, count: int, pool: ThreadPoolExecutor) -> None:
        shares = stats.qmc.Sobol(size + 1, seed=1).random_base2(count.bit_length())[:count].T
        waves = [special.ndtri(shares[:size]) / SIGMA, 2 * np.pi * shares[size:]]
        self.waves: Floats = np.vstack(waves).astype(np.float32)
        self.pool = pool

    def _each_block(self, points: Array, use: Callable[[slice, Floats], None]) -> None:
        rows = np.column_stack([points, np.ones(len(points))]).astype(np.float32)

        def run(thread: int) -> None:
            for first in range(thread * BLOCK, len(rows), THREADS * BLOCK):
                block = slice(first, first + BLOCK)
                use(block, rows[block] @ self.waves)

        list(self.pool.map(run, range(THREADS)))

    def table(self, points: Array) -> Floats:
        table = np.empty((len(points), self.waves.shape[1]), dtype=np.float32)

        def store(block: slice, phases: Floats) -> None:
            np.cos(phases, out=table[block])

        with threadpool_limits(1):
            self._each_block(points, store)
        return table

    def apply(self, points: Array, columns: Floats) -> Floats:
        result = np.empty((len(points), columns.shape[1]), dtype=np.float32)

        def multiply(block: slice, phases: Floats) -> None:
            result[block] = np.cos(phases, out=phases) @ columns

        with threadpool_limits(1):
            self._each_block(points, multiply)
        return result


def _direct_solver(table: Floats, ridge: float) -> Callable[[Floats], Floats]:
    """The dual system, by a symmetric product and Cholesky."""
    system = linalg.blas.ssyrk(2 / table.shape[1], table.T, trans=1)
    system[np.diag_indices_from(system)] += ridge
    factor = linalg.cho_factor(system, overwrite_a=True, check_finite=False)

    def fit(values: Floats) -> Floats:
        row: Floats = linalg.cho_solve(factor, values, check_finite=False) @ table
        return row * np.float32(2 / table.shape[1])

    return fit


def _iterative_solver(table: Floats, ridge: float) -> Callable[[Floats], Floats]:
    """The dual system by conjugate gradients, to the product's own tolerance."""

    def fit(values: Floats) -> Floats:
        row = np.zeros(table.shape[1], dtype=np.float32)
        residual, direction = values.copy(), values.copy()
        square = float(residual @ residual)
        enough = 3e-5**2 * square
        while square > enough:
            change = (direction @ table) * np.float32(2 / table.shape[1])
            image = table @ change + np.float32(ridge) * direction
            step = np.float32(square / float(direction @ image))
            row += step * change
            residual -= step * image
            previous, square = square, float(residual @ residual)
            direction = residual + np.float32(square / previous) * direction
        return row

    return fit


def algorithm_1(task: Task, feature_count: int, iterative: bool) -> Array:
    """Algorithm 1, its weights divided by their sum."""
    with ThreadPoolExecutor(THREADS) as pool:
        features = _Features(task.states.shape[1], feature_count, pool)
        solver = _iterative_solver if iterative else _direct_solver
        fit = solver(features.table(task.states), LAMBDA * len(task.states))
        denominator = fit(np.ones(len(task.states), dtype=np.float32))

        values, is_open = task.problem.classify(task.following)
        following = features.table(task.following[is_open])
        sums = following @ denominator
        row = fit(values.astype(np.float32))
        for _ in range(task.problem.horizon - 1):
            values[is_open] = np.clip(following @ row / sums, 0, 1)
            row = fit(values.astype(np.float32))

        answers, asked = task.problem.classify(task.queries)
        both = features.apply(task.queries[asked], np.column_stack([row, denominator]))
        answers[asked] = np.clip(both[:, 0] / both[:, 1], 0, 1)
        return answers
