"""What a model gives back."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from . import _core

_ESTIMATE = np.dtype({"names": ["probability", "status", "accepted", "lower"],
                      "formats": ["f4", "u1", "?", "f4"], "offsets": [0, 4, 5, 8], "itemsize": 12})
_ROOM = np.dtype([("clearance", "f4"), ("time_to_risk", "f4"), ("zone", "i4")])
_STATUSES = np.array(_core.statuses)


class Estimates:
    """The runtime's answers, with one element of each array for each state.

    With a fence, evaluate() and watch() add the arrays `clearance`, `zone` and `time_to_risk`.
    """

    def __init__(self, block: bytes, shape: tuple[int, ...] = (-1,),
                 rooms: "Optional[_core.Rooms]" = None) -> None:
        self._records = np.frombuffer(block, _ESTIMATE).reshape(shape)
        if rooms is not None:
            room = np.frombuffer(rooms[0], _ROOM).reshape(shape)
            self.clearance: NDArray[np.float32] = room["clearance"]
            self.time_to_risk: NDArray[np.float32] = room["time_to_risk"]
            self.zone: NDArray[Any] = np.array(["", *rooms[1]], object)[room["zone"]]

    @property
    def probability(self) -> NDArray[np.float32]:
        """Always in [0, 1], but not to be trusted at every status. See at_least()."""
        return self._records["probability"]

    @property
    def lower(self) -> NDArray[np.float32]:
        """A cautious probability. Its coverage is measured, not proved."""
        return self._records["lower"]

    @property
    def status(self) -> NDArray[np.str_]:
        """One of "ok", "reached", "unsafe", "out_of_support" or "invalid_state". It is
        "bad_argument" for float32 states of a model that needs doubles."""
        return np.take(_STATUSES, self._records["status"])

    @property
    def accepted(self) -> NDArray[np.bool_]:
        """By the model's certificate. Without one it is False."""
        return self._records["accepted"]

    def at_least(self, threshold: float) -> NDArray[np.bool_]:
        """False too wherever the probability is not to be trusted."""
        trusted = np.take(np.isin(_STATUSES, ["ok", "reached"]), self._records["status"])
        return np.logical_and(trusted, self.probability >= np.float32(threshold))

    def __len__(self) -> int:
        return len(self._records)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(probability={self.probability!r}, status={self.status!r})"


class Decisions(Estimates):
    """The best input at each state, which is NaN for an invalid one, and its estimate."""

    def __init__(self, block: bytes, shape: tuple[int, ...], inputs: NDArray[np.float32]) -> None:
        super().__init__(block, shape)
        self.input = inputs


class Replay(Estimates):
    """What the guard did at each step, as `reachmon watch` prints it."""

    def __init__(self, episodes: list[str], block: bytes, numbers: bytes,
                 rooms: "Optional[_core.Rooms]") -> None:
        super().__init__(block, rooms=rooms)
        episode, row, time, late, drift, fallback = np.frombuffer(numbers).reshape(-1, 6).T
        self.episode: NDArray[Any] = np.array(episodes, object)[episode.astype(int)]
        self.row: NDArray[np.int64] = row.astype(np.int64)
        self.time: NDArray[np.float64] = time
        self.late: NDArray[np.bool_] = late != 0
        self.drift: NDArray[np.bool_] = drift != 0
        self.fallback: NDArray[np.bool_] = fallback != 0


@dataclass(frozen=True)
class Validation:
    """`scores` has the columns of `reachmon validate`, with an element for each horizon. `bins`
    has the mean `estimate`, the share of `success` and the number of `windows`, in ten ranges of
    the estimate at the longest horizon. pandas.DataFrame() takes either."""

    scores: dict[str, NDArray[np.float64]]
    bins: dict[str, NDArray[np.float64]]
