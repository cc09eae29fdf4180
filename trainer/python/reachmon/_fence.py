"""A fence, for a model with a frame; see docs/reference/fences.md."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any, Optional

from . import _checks, _core
from ._calls import Call
from ._problem import as_text


class Fence:
    """A fence, and how to read it. It is read and checked when a model is asked about it.

    `source` is the path of a fence's file, such a file's text, GeoJSON as a dict or an object
    with `__geo_interface__`, or a dict with the names that the text form has:

        Fence({"inside": {"circle": {"x": 0, "y": 0, "radius": 50}}, "ceiling": 45})

    `origin` is the latitude and longitude of a local position's zero. `zones` is "inside" or
    "outside": where to stay, if the file does not say.
    """

    def __init__(self, source: Any, *, origin: Optional[tuple[float, float]] = None,
                 zones: Optional[str] = None, unite: bool = False) -> None:
        source = getattr(source, "__geo_interface__", source)
        is_text = (isinstance(source, str) and re.search(r"[{<\n]|: ", source) is not None
                   and not os.path.exists(source))
        self._is_path = _checks.is_path(source) and not is_text
        self._source = _checks.path(source) if self._is_path else _text_of(source).encode()
        self._origin = None if origin is None else _degrees(origin)
        if not isinstance(zones, (str, type(None))) or zones not in (None, "inside", "outside"):
            raise ValueError(f'`zones` must be "inside" or "outside", not {zones!r:.80}')
        self._inside = None if zones is None else zones == "inside"
        self._unite = _checks.flag("unite", unite)

    def __repr__(self) -> str:
        return f"<reachmon.Fence {' '.join(os.fsdecode(self._source).split()):.200}>"


def _text_of(source: object) -> str:
    if isinstance(source, str):
        return source
    if not isinstance(source, Mapping):
        raise ValueError(f"a fence is a path, a file's text or a dict, not {source!r:.80}")
    if "type" not in source and "fileType" not in source:
        return as_text(source)
    try:
        return json.dumps(dict(source), default=lambda array: array.tolist())
    except (AttributeError, TypeError) as error:
        raise ValueError(f"the fence cannot be written as JSON: {error}") from None


def _degrees(origin: Any) -> tuple[float, float]:
    pair = _checks.floats("origin", origin)
    if pair.shape != (2,) or not (abs(pair[0]) <= 90 and abs(pair[1]) <= 360):
        raise ValueError(f"`origin` must be a latitude and a longitude, not {origin!r:.80}")
    return pair[0], pair[1]


def set_for(model: _core.Model, given: Any, call: Call) -> _core.Fence:
    fence = given if isinstance(given, Fence) else Fence(given)
    return model.fence(fence._source, fence._is_path, fence._origin, fence._inside, fence._unite,
                       call)


def maybe_set_for(model: _core.Model, given: Any, call: Call) -> Optional[_core.Fence]:
    return None if given is None else set_for(model, given, call)


def choice(given: Optional[_core.Fence], count: Optional[int], size: Optional[float],
           seed: Optional[int]) -> _core.FenceChoice:
    return _core.FenceChoice(
        given, None if count is None else _checks.whole("fences", count, 1, 10**6),
        _checks.maybe_real("fence_size", size, 1e-3, 1e5), _checks.maybe_whole("seed", seed, 0))
