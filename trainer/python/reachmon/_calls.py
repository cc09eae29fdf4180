"""Shows what the core says while it works."""

import re
import sys
import time
import warnings
from types import FrameType
from typing import Optional

from ._checks import flag


class ReachmonWarning(UserWarning):
    """A reason to doubt the data or an answer."""


def _with_keywords(message: str) -> str:
    return re.sub(r"option (`\w+`)", r"\1", message.replace("option `from`", "`start`"))


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Call:
    """The listener of one call, as a context."""

    def __init__(self, progress: Optional[bool] = None) -> None:
        self._shows = _is_watched() if progress is None else flag("progress", progress)
        self._line = ""
        self._shown_at = 0.0

    def __enter__(self) -> "Call":
        return self

    def __exit__(self, kind: object, error: Optional[BaseException], trace: object) -> None:
        self._show("")
        if type(error) is ValueError:
            error.args = (_with_keywords(str(error)),)

    def note(self, text: str) -> None:
        self._show("")
        if self._shows:
            print(_with_keywords(text), file=sys.stderr)

    def warn(self, text: str) -> None:
        self._show("")
        # It is the caller's line that should be named.
        level = 1
        frame: Optional[FrameType] = sys._getframe()
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            level, frame = level + 1, frame.f_back
        warnings.warn(_with_keywords(text), ReachmonWarning, stacklevel=level)

    def progress(self, stage: str, done: float) -> None:
        if time.monotonic() - self._shown_at > 0.1:
            self._shown_at = time.monotonic()
            self._show(f"[{'#' * int(20 * done):20}] {done:4.0%} {stage}")

    def _show(self, line: str) -> None:
        if self._shows and line != self._line:
            print(f"\r{line:{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
            self._line = line
