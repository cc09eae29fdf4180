"""What success means; see docs/reference/problems.md."""

import json
import numbers
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, Union

import numpy as np

from . import _checks, _core

_SETS = {"safe", "target", "keep", "obstacle", "any_of"}
_PARTS_OF_SETS = {"bound", "half_space", "ellipsoid", "any_of", "obstacle", "from_step"}
_ENUMS = {"kind", "time_unit", "date_order", "axes"}
_DEEPEST = 8


def _word(text: object) -> str:
    if isinstance(text, str) and re.fullmatch(r"[A-Za-z_]+", text):
        return text
    raise ValueError(f"{text!r} is neither a field of a problem nor one of its choices")


def _is_interval(value: Any) -> bool:
    return (isinstance(value, (tuple, list)) and len(value) == 2
            and all(end is None or isinstance(end, numbers.Real) for end in value))


def _named_pairs(value: Any) -> Any:
    """In a frame, ["vx", "vy"] stands for {"name": ["vx", "vy"]}."""
    is_pair = isinstance(value, (tuple, list)) and value and isinstance(value[0], str)
    return {"name": value} if is_pair else value


def _lines(field: str, value: Any, depth: int = 0) -> Iterator[str]:
    """One field in protobuf's text format."""
    if depth > _DEEPEST:
        raise ValueError(f"`{field}` is nested too deeply")
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if field == "column" and isinstance(value, Mapping) and "formula" not in value:
        value = [{"name": name, "formula": formula} for name, formula in value.items()]
    if field in ("vector", "point"):
        value = _named_pairs(value)
    if isinstance(value, (list, tuple)):
        for element in value:
            yield from _lines(field, element, depth + 1)
    elif isinstance(value, Mapping):
        yield _word(field) + " {"
        for name, part in value.items():
            if field in _SETS and _is_interval(part):
                name, part = "bound", {"name": name, "min": part[0], "max": part[1]}
            elif field in _SETS and name not in _PARTS_OF_SETS:
                raise ValueError(f"in `{field}`, {name!r} needs a pair (low, high), "
                                 f"not {part!r:.80}")
            yield from _lines(name, part, depth + 1)
        yield "}"
    elif field in _ENUMS and value is not None:
        yield f"{field}: {_word(value).upper()}"
    elif isinstance(value, str) or (field == "equals" and isinstance(value, numbers.Real)):
        escaped = re.sub(r'[\0-\x1f"\\]', lambda sign: f"\\{ord(sign[0]):03o}", str(value))
        yield f'{_word(field)}: "{escaped}"'
    elif isinstance(value, numbers.Real):
        yield f"{_word(field)}: {value}"
    elif value is not None:
        raise ValueError(f"`{field}` cannot be {value!r:.80}")


def as_text(fields: Mapping[str, Any]) -> str:
    return "\n".join(line for field in fields.items() for line in _lines(*field))


class Problem:
    """A problem, from keywords with the names that a problem file has.

    A block is a dict, and a repeated field a list. In a set, `"x": (low, high)` is a bound, with
    None for an open side. `column` may be a dict of formulas. In a frame, a vector or a point
    may be its two names.

        Problem(state=["x", "v"], kind="STAY_SAFE", horizon=10, safe={"x": (-1, 1)})

    str() gives it as a problem file.
    """

    def __init__(self, **fields: Any) -> None:
        self._adopt(_core.parse_problem(as_text(fields).encode()))

    def _adopt(self, core: _core.Problem) -> None:
        self._core = core
        self._fields: dict[str, Any] = json.loads(core.json())

    @property
    def states(self) -> list[str]:
        """Their names, in the order of an array's columns."""
        return list(self._fields.get("state", []))

    @property
    def inputs(self) -> list[str]:
        return list(self._fields.get("input", []))

    def __str__(self) -> str:
        return self._core.text()

    def __repr__(self) -> str:
        return f"<reachmon.Problem {' '.join(str(self).split())}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __getstate__(self) -> str:
        return str(self)

    def __setstate__(self, text: str) -> None:
        self._adopt(_core.parse_problem(text.encode()))


ProblemLike = Union[Problem, Mapping[str, Any], _checks.Path]


def from_core(core: _core.Problem) -> Problem:
    problem = Problem.__new__(Problem)
    problem._adopt(core)
    return problem


def as_problem(given: ProblemLike) -> Problem:
    if isinstance(given, Problem):
        return given
    if isinstance(given, Mapping):
        return Problem(**{_word(field): value for field, value in given.items()})
    if isinstance(given, str) and re.search(r"[:{\n]", given) and not os.path.exists(given):
        return from_core(_core.parse_problem(given.encode()))
    if _checks.is_path(given):
        return from_core(_core.read_problem(_checks.path(given)))
    raise ValueError(f"a problem is a Problem, its text or a path, not {given!r:.80}")
