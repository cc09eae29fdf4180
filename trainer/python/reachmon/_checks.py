"""Turns what a caller gave into what the core takes, or raises ValueError."""

import numbers
import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import NDArray

Path = Union[str, bytes, "os.PathLike[str]"]
MOST = 2**31 - 1


def whole(name: str, value: object, least: int, most: int = MOST) -> int:
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if least <= int(value) <= most:
            return int(value)
    raise ValueError(f"`{name}` must be a whole number from {least} to {most}, not {value!r}")


def real(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, (int, float, np.integer, np.floating)) and least <= value <= most:
        return float(value)
    raise ValueError(f"`{name}` must be a number from {least:g} to {most:g}, not {value!r}")


def maybe_whole(name: str, value: object, least: int) -> Optional[int]:
    return None if value is None else whole(name, value, least)


def maybe_real(name: str, value: object, least: float, most: float) -> Optional[float]:
    return None if value is None else real(name, value, least, most)


def flag(name: str, value: object) -> bool:
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    raise ValueError(f"`{name}` must be True or False, not {value!r}")


def is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def path(value: Any) -> bytes:
    if not is_path(value) or not os.fsencode(value) or b"\0" in os.fsencode(value):
        raise ValueError(f"{value!r:.80} is not a path")
    return os.fsencode(value)


def floats(name: str, value: Any, keep_single: bool = False) -> NDArray[Any]:
    """A C-contiguous array. What is masked becomes NaN, and so never counts as safe."""
    try:
        if isinstance(value, (list, tuple)) and any(map(np.ma.isMaskedArray, value)):
            value = np.ma.array(value)  # type: ignore[no-untyped-call]
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or value is None:
            raise TypeError(f"its type is {array.dtype}")
        single = keep_single and array.dtype.kind == "f" and array.itemsize <= 4
        array = np.require(array, np.float32 if single else np.float64, ["C", "A", "E"])
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"`{name}` must be an array of real numbers: {error}") from None
    if isinstance(value, np.ma.MaskedArray):
        return np.where(value.mask, np.nan, array).astype(array.dtype, order="C")
    return array


def rows(name: str, value: Any, width: int, keep_single: bool = False) -> NDArray[Any]:
    """The same with `width` numbers along the last axis, and two axes at least."""
    array = floats(name, value, keep_single)
    if array.ndim < 2 and width > 0 and (width == 1 or array.size in (0, width)):
        return array.reshape(-1, width)
    if array.ndim < 2 or array.shape[-1] != width:
        raise ValueError(f"`{name}` needs rows of {width} numbers, but has the shape {array.shape}")
    return array


def matrix(name: str, value: Any, width: int, keep_single: bool = False) -> NDArray[Any]:
    array = rows(name, value, width, keep_single)
    if array.ndim != 2:
        raise ValueError(f"`{name}` must have two axes, but has the shape {array.shape}")
    return array
