"""Gives arrays, frames and paths to the readers that the command uses."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _checks, _core
from ._problem import Problem


def has_names(value: object) -> bool:
    """Whether it is a path, a data frame, a dict of columns or a structured array."""
    return (_checks.is_path(value) or isinstance(value, Mapping) or hasattr(value, "columns")
            or (isinstance(value, np.ndarray) and value.dtype.names is not None))


def _columns(table: Any) -> list[tuple[str, NDArray[Any]]]:
    if hasattr(table, "reset_index") and any(
            level is not None and level not in table.columns for level in table.index.names):
        table = table.reset_index(allow_duplicates=True)
    if hasattr(table, "items"):
        given = list(table.items())
    else:
        names = table.columns if hasattr(table, "columns") else table.dtype.names
        given = [(name, table[name]) for name in names]
    columns: list[tuple[str, NDArray[Any]]] = []
    for name, values in given:
        is_masked = isinstance(values, np.ma.MaskedArray)
        array = _checks.floats(name, values) if is_masked else np.asarray(values)
        if array.dtype.kind == "m":
            name, array = f"{name} [s]", array / np.timedelta64(1, "s")
        if array.ndim not in (1, 2):
            raise ValueError(f"the column {name!r} has the shape {array.shape}")
        columns += ([(str(name), array)] if array.ndim == 1 else
                    [(f"{name}[{i}]", part) for i, part in enumerate(array.T)])
    if len({len(array) for _, array in columns}) != 1:
        raise ValueError("a table needs columns, which all have the same length")
    return columns


def _numbers(label: str, names: list[str], parts: list[NDArray[Any]],
             clock: str = "") -> _core.Table:
    rows = _checks.floats(label, np.column_stack(parts))
    return _core.numbers_table(label, [name.encode() for name in names], rows, clock)


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype.kind == "M":
        return list(column.astype(str))
    return [cell.tolist() if isinstance(cell, (np.ndarray, np.generic)) else cell
            for cell in column.tolist()]


def named(label: str, table: Any, is_timed: bool = False) -> _core.Table:
    if _checks.is_path(table):
        return _core.file_table(_checks.path(table))
    columns = _columns(table)
    names, arrays = [name for name, _ in columns], [array for _, array in columns]
    if all(array.dtype.kind in "biuf" and not (is_timed and np.isnan(array).any())
           for array in arrays):
        return _numbers(label, names, arrays)
    # Words, dates, lists and the holes between topics mean just what they would in a file.
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(names)
    writer.writerows(zip(*map(_cells, arrays)))
    return _core.text_table(label, text.getvalue().encode())


def transitions(problem: Problem, states: Any, inputs: Any, next_states: Any) -> _core.Table:
    following = [name + "_next" for name in problem.states]
    given = [("states", in_order(states, problem.states), problem.states),
             ("inputs", in_order(inputs, problem.inputs), problem.inputs),
             ("next_states", next_in_order(next_states, problem), following)]
    parts = [_checks.matrix(label, array, len(own))
             for label, array, own in given if own or array is not None]
    if len({len(part) for part in parts}) != 1:
        raise ValueError("`states`, `inputs` and `next_states` need a row for each transition, "
                         f"but have {[len(part) for part in parts]} rows")
    return _numbers("the transitions", [name for _, _, own in given for name in own], parts)


def _labels(value: Any) -> list[Any]:
    """Of a frame's columns or a series' values, unless they are just numbers."""
    is_series = hasattr(value, "to_frame") and hasattr(value, "index")
    labels = list(getattr(value, "columns", value.index if is_series else []))
    return labels if any(isinstance(label, str) for label in labels) else []


def in_order(array: Any, *choices: list[str]) -> Any:
    """A frame or a series in place of an array goes by the first names that it has."""
    if not (labels := _labels(array)):
        return array
    for names in choices:
        if all(name in labels for name in names):
            return array[names]
    raise ValueError(f"the labels must include {choices[0]}, but are {labels!r:.200}")


def next_in_order(array: Any, problem: Problem) -> Any:
    return in_order(array, [name + "_next" for name in problem.states], problem.states)


def _episode(label: str, problem: Problem, episode: Any) -> _core.Table:
    names = problem.states + problem.inputs
    if isinstance(episode, tuple) and len(episode) == 2 and problem.inputs:
        states = _checks.matrix(label, in_order(episode[0], problem.states), len(problem.states))
        inputs = _checks.matrix(f"the inputs of {label}", in_order(episode[1], problem.inputs),
                                len(problem.inputs))
        if len(inputs) == len(states) - 1:
            inputs = np.vstack([inputs, np.full(len(problem.inputs), np.nan)])
        if len(inputs) != len(states):
            raise ValueError(f"{label} has {len(states)} states, but {len(inputs)} inputs")
        episode = np.hstack([states, inputs])
    rows = _checks.matrix(label, episode, len(names))
    log = problem._fields.get("log", {})
    if "time" not in log or log["time"] in names:
        return _numbers(label, names, [rows])
    times = np.arange(len(rows)) * log["step_seconds"]
    return _numbers(label, names + [log["time"]], [rows, times], clock=log["time"])


def logs(problem: Problem, data: Any) -> list[_core.Table]:
    """One table or several. An array is an episode with a row for each step."""
    if has_names(data) or (isinstance(data, np.ndarray) and data.ndim == 2):
        data = [data]
    try:
        tables = list(data)
    except TypeError:
        raise ValueError(f"the data must be tables or episodes, not {data!r:.80}") from None
    if not tables:
        raise ValueError("the data is empty")
    is_timed = "time" in problem._fields.get("log", {})
    return [named(f"table {i}", table, is_timed) if has_names(table)
            else _episode(f"episode {i}", problem, table) for i, table in enumerate(tables)]
