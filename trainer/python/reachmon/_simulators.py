"""Draws training data from a user's simulator."""

import inspect
from collections.abc import Mapping
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from . import _checks, _tables
from ._calls import Call
from ._problem import Problem

Box = Optional[Mapping[str, tuple[float, float]]]
Array = NDArray[np.float64]

# The data must show some of what lies past a bound.
_MARGIN = 0.1
_BATCH = 1000
# In horizons. An episode that never ends would stay where the controller holds it.
_LONGEST_EPISODE = 5
_LONGEST_UNBOUNDED_EPISODE = 1000


def _implied(problem: Problem) -> dict[str, tuple[float, float]]:
    """The ranges that the problem itself gives."""
    ranges = {name: (-np.pi, np.pi) for name in problem._fields.get("angle", [])}
    # A tube's first set is where paths start.
    for bound in problem._fields.get("safe", [{}])[0].get("bound", []):
        low, high = float(bound.get("min", "-inf")), float(bound.get("max", "inf"))
        if np.isfinite(high - low):
            ranges[bound["name"]] = low - _MARGIN * (high - low), high + _MARGIN * (high - low)
    best_of = problem._fields.get("policy", {}).get("best_of", {})
    for axis in best_of.get("grid", []):
        ranges[axis["name"]] = axis.get("min", 0), axis.get("max", 0)
    candidates = np.array([candidate["value"] for candidate in best_of.get("candidate", [])])
    for name, values in zip(problem.inputs, candidates.T):
        ranges[name] = values.min(), values.max()
    return ranges


def _ends(problem: Problem, box: Box, names: list[str]) -> Array:
    """The low ends, and the high ones."""
    if not isinstance(box, (Mapping, type(None))):
        raise ValueError('`box` must be a dict such as {"x": (-1, 1)}')
    for name in box or {}:
        if name not in problem.states + problem.inputs:
            raise ValueError(f"`box` has {name!r}, which is neither a state nor an input")
    ranges = {**_implied(problem), **(box or {})}
    if lacking := [name for name in names if name not in ranges]:
        raise ValueError(f"the problem does not bound {lacking}; give their ranges in `box`")
    ends = _checks.matrix("box", [ranges[name] for name in names], 2).T
    if not (np.isfinite(ends).all() and (ends[0] <= ends[1]).all()):
        raise ValueError("each range in `box` must be finite, with its low end first")
    return ends


def _takes_inputs(step: Callable[..., Any]) -> bool:
    try:
        inspect.signature(step).bind(None, None)
    except TypeError:
        return False
    except ValueError:  # A compiled function may not say.
        pass
    return True


def from_function(problem: Problem, step: Any, box: Box, samples: int, seed: int,
                  call: Call) -> tuple[Array, Array, Array]:
    """States and inputs that are uniform in the box, and the next states."""
    takes_inputs = callable(step) and _takes_inputs(step)
    if not callable(step) or (problem.inputs and not takes_inputs):
        raise ValueError("`step` must be a function of the states and the inputs")
    count = len(problem.states)
    low, high = _ends(problem, box, problem.states + problem.inputs)
    points = np.random.default_rng(seed).uniform(low, high, (samples, len(low)))
    states, inputs = points[:, :count], points[:, count:]
    following = np.empty((samples, count))
    for first in range(0, samples, _BATCH):
        call.progress("simulating", first / samples)
        part = slice(first, first + _BATCH)
        # Copies, since a simulator may step in place.
        given = [states[part].copy(), inputs[part].copy()][:2 if takes_inputs else 1]
        result = _checks.matrix("the result of step()",
                                _tables.next_in_order(step(*given), problem), count)
        if len(result) != len(given[0]):
            raise ValueError(f"step() gave {len(result)} rows for {len(given[0])} states")
        following[part] = result
    return states, inputs, following


def _controller(problem: Problem, env: Any, box: Box, seed: int) -> Callable[[Any], Any]:
    space = getattr(env, "action_space", None)
    if box is None and hasattr(space, "sample"):
        actions: Any = space
        if hasattr(actions, "seed"):
            actions.seed(seed)
        return lambda _: actions.sample()
    low, high = _ends(problem, box, problem.inputs)
    random = np.random.default_rng(seed)
    return lambda _: random.uniform(low, high)


def _vector(name: str, value: Any, size: int) -> Array:
    vector = _checks.floats(name, value).flatten()  # A copy, since an environment may reuse it.
    if len(vector) != size:
        raise ValueError(f"{name} has {len(vector)} numbers, but the problem needs {size}")
    return vector


def from_environment(problem: Problem, env: Any, controller: Any, box: Box, samples: int,
                     seed: int, call: Call) -> list[Array]:
    """Episodes, whose rows are a state and the input that followed."""
    if not (hasattr(env, "reset") and hasattr(env, "step")):
        raise ValueError("`env` must have Gymnasium's reset() and step()")
    if controller is None:
        controller = _controller(problem, env, box, seed)
    if not callable(controller):
        raise ValueError("`controller` must be a function from an observation to an action")
    states, inputs = len(problem.states), len(problem.inputs)
    longest = _LONGEST_EPISODE * problem._fields.get("horizon", 0) or _LONGEST_UNBOUNDED_EPISODE
    episodes: list[Array] = []
    done = 0
    while done < samples:
        call.progress("simulating", done / samples)
        start = env.reset() if episodes else env.reset(seed=seed)
        if not (isinstance(start, tuple) and len(start) == 2):
            raise ValueError("reset() must give the observation and a dict, as Gymnasium's does")
        observation = start[0]
        rows = np.full((min(longest, samples - done) + 1, states + inputs), np.nan)
        rows[0, :states] = _vector("an observation", observation, states)
        for step in range(1, len(rows)):
            action = controller(observation)
            if inputs:
                rows[step - 1, states:] = _vector("an action", action, inputs)
            result = env.step(action)
            if not (isinstance(result, tuple) and len(result) == 5):
                raise ValueError("step() must give five values, as Gymnasium's does")
            observation, _, terminated, truncated, _ = result
            rows[step, :states] = _vector("an observation", observation, states)
            if terminated or truncated:
                break
        episodes.append(rows[:step + 1])
        done += step
    return episodes
