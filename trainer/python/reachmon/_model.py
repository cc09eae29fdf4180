"""A trained model, in the runtime that flies."""

import html
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import _checks, _core as core, _fence, _plots, _tables
from ._calls import Call
from ._checks import Path, flag, maybe_real, maybe_whole
from ._problem import Problem, from_core
from ._results import Decisions, Estimates, Replay, Validation

_LATEST = 1e12  # Seconds.


def _by_column(rows: list[dict[str, float]]) -> dict[str, NDArray[np.float64]]:
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


class Model:
    """It never changes, and any thread may use it.

    `states` is an array whose last axis is the state, or a frame, a dict of columns or a path.
    `data` is as for train(). `steps` is the number of steps left, by default the horizon. Other
    keywords are the options of the command with the method's name; `start` is its `--from`.
    `fence` is for a model with a frame: a Fence, or what one is made from.
    """

    def __init__(self, content: bytes) -> None:
        """From the bytes of a model file."""
        if not isinstance(content, (bytes, bytearray, memoryview)):
            raise ValueError("a Model is made from bytes; use reachmon.load() for a path")
        self._adopt(core.parse_model(bytes(content)))

    def _adopt(self, parsed: core.Model) -> "Model":
        self._core = parsed
        self._problem = from_core(parsed.problem())
        return self

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def horizon(self) -> int:
        return self._core.horizon()

    def evaluate(self, states: Any, steps: Optional[int] = None, *, fence: Any = None,
                 threshold: float = 0.99, age: float = 0) -> Estimates:
        """With a fence, `threshold` is the probability that `time_to_risk` is for, and `age` the
        seconds since its moving circles were where it says."""
        with Call() as call:
            rows = self._rows(states, call, keep_single=fence is None)
            steps = maybe_whole("steps", steps, 0)
            threshold = _checks.real("threshold", threshold, 0, 1)
            age = _checks.real("age", age, 0, 1e6)
            if fence is None:
                return Estimates(self._core.evaluate(rows, steps, call), rows.shape[:-1])
            block, rooms = self._core.check(rows, steps, _fence.set_for(self._core, fence, call),
                                            threshold, age, call)
        return Estimates(block, rows.shape[:-1], rooms)

    def profile(self, states: Any, steps: Optional[int] = None, *, fence: Any = None) -> Estimates:
        """The estimates at 1 to `steps` steps left, along a last axis."""
        with Call() as call:
            rows = self._rows(states, call)
            block, count = self._core.profile(rows, maybe_whole("steps", steps, 1),
                                              _fence.maybe_set_for(self._core, fence, call), call)
        return Estimates(block, (*rows.shape[:-1], count))

    def best(self, states: Any, steps: Optional[int] = None) -> Decisions:
        """For a `best_of` model: the safest candidate at each state."""
        with Call() as call:
            rows = self._rows(states, call)
            block, inputs = self._core.best(rows, maybe_whole("steps", steps, 0), call)
        shape = rows.shape[:-1]
        return Decisions(block, shape,
                         np.frombuffer(inputs, np.float32).reshape(*shape, self._core.inputs()))

    def watch(self, data: Any, *, threshold: Optional[float] = None, steps: Optional[int] = None,
              lower: bool = False, hold: Optional[int] = None, latch: bool = False,
              advisory_drift: bool = False, fence: Any = None,
              progress: Optional[bool] = None) -> Replay:
        """Replays logs through the on-board guard, afresh for each episode."""
        with Call(progress) as call:
            return Replay(*self._core.watch(
                _tables.logs(self.problem, data), maybe_real("threshold", threshold, 0, 1),
                maybe_whole("steps", steps, 1), flag("lower", lower),
                maybe_whole("hold", hold, 0), flag("latch", latch),
                flag("advisory_drift", advisory_drift),
                _fence.maybe_set_for(self._core, fence, call), call))

    def validate(self, data: Any, *, steps: Optional[int] = None, report: Optional[Path] = None,
                 start: Optional[float] = None, until: Optional[float] = None,
                 fence: Any = None, fences: Optional[int] = None,
                 fence_size: Optional[float] = None, seed: Optional[int] = None,
                 against: Optional[str] = None, progress: Optional[bool] = None) -> Validation:
        """Scores the model on episodes that it was not trained on."""
        if against is not None and not (isinstance(against, str) and against.isprintable()):
            raise ValueError(f"`against` must be a formula on one line, not {against!r:.80}")
        with Call(progress) as call:
            given = _fence.maybe_set_for(self._core, fence, call)
            scores, bins = self._core.validate(
                _tables.logs(self.problem, data), maybe_whole("steps", steps, 1),
                maybe_real("start", start, 0, _LATEST), maybe_real("until", until, 0, _LATEST),
                None if report is None else _checks.path(report),
                _fence.choice(given, fences, fence_size, seed), against, call)
        return Validation(_by_column(scores), _by_column(bins))

    def certify(self, data: Any, *, risk: float, confidence: Optional[float] = None,
                per_episode: bool = False, warning: Optional[int] = None,
                steps: Optional[int] = None, span: Optional[int] = None,
                start: Optional[float] = None, until: Optional[float] = None,
                fence: Any = None, fences: Optional[int] = None,
                fence_size: Optional[float] = None, seed: Optional[int] = None,
                progress: Optional[bool] = None) -> "Certificate":
        """Finds a threshold that bounds the risk, from independent episodes."""
        with Call(progress) as call:
            given = _fence.maybe_set_for(self._core, fence, call)
            content, figures = self._core.certify(
                _tables.logs(self.problem, data), _checks.real("risk", risk, 0, 1),
                maybe_real("confidence", confidence, 0, 1), flag("per_episode", per_episode),
                maybe_whole("warning", warning, 1), maybe_whole("steps", steps, 1),
                maybe_whole("span", span, 1), maybe_real("start", start, 0, _LATEST),
                maybe_real("until", until, 0, _LATEST),
                _fence.choice(given, fences, fence_size, seed), call)
        return Certificate(Model(content), figures["threshold"], figures)

    def save(self, path: Path) -> None:
        self._core.save(_checks.path(path))

    def export(self, path: Path, *, name: str = "reachmon", standalone: bool = False) -> None:
        """Writes a header for the runtime library, or NAME.h and NAME.c into a folder."""
        if not isinstance(name, str) or not name.isascii():
            raise ValueError(f"`name` must be an identifier of C, not {name!r}")
        with Call() as call:
            self._core.export(_checks.path(path), name, flag("standalone", standalone), call)

    def plot_map(self, x: Optional[str] = None, y: Optional[str] = None, *,
                 at: Optional[Mapping[str, float]] = None, steps: Optional[int] = None,
                 ax: Any = None) -> Any:
        """Draws the probability over two states, or over the only one and the steps left. The
        others are held as in `at`, or else amid the data. Returns Matplotlib's axes."""
        return _plots.probability_map(
            self.problem.states, np.array(self._core.ranges()),
            lambda states: self.evaluate(states, steps), lambda states: self.profile(states, steps),
            x, y, at, ax)

    def plot_reliability(self, data: Any, *, ax: Any = None) -> Any:
        """Draws how often each estimate came true, in a Validation or in new episodes."""
        return _plots.reliability(data if isinstance(data, Validation) else self.validate(data), ax)

    def _rows(self, states: Any, call: Call, keep_single: bool = False) -> NDArray[Any]:
        if _tables.has_names(states):
            block = self._core.read_states(_tables.named("the states", states), call)
            return np.frombuffer(block).reshape(-1, self._core.states())
        if self.problem.states:
            states = _tables.in_order(states, self.problem.states)
        return _checks.rows("states", states, self._core.states(), keep_single)

    def __bytes__(self) -> bytes:
        return self._core.to_bytes()

    def __reduce__(self) -> tuple[Any, ...]:
        return Model, (bytes(self),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and bytes(self) == bytes(other)

    def __hash__(self) -> int:
        return hash(bytes(self))

    def __repr__(self) -> str:
        return f"<reachmon.Model of {self._core.states()} states, horizon {self.horizon}>"

    def __str__(self) -> str:
        """What `reachmon inspect` prints above the problem."""
        return self._core.describe()

    def _repr_html_(self) -> str:
        lines = (html.escape(line).partition(": ") for line in str(self).split("\n") if line)
        rows = "".join(f'<tr><th>{name}</th><td style="text-align: left">{value}</td></tr>'
                       for name, _, value in lines)
        return f"<table>{rows}</table>"


@dataclass(frozen=True)
class Certificate:
    """`model` holds the threshold, which is infinite where nothing is certified. `figures` has
    the columns of `reachmon certify`."""

    model: Model
    threshold: float
    figures: dict[str, float]


def from_parsed(parsed: core.Model) -> Model:
    return Model.__new__(Model)._adopt(parsed)


def load(path: Path) -> Model:
    """Opens a model file of this or any earlier release."""
    return from_parsed(core.read_model(_checks.path(path)))
