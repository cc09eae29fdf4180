"""Pictures, with Matplotlib, which is needed only here."""

from collections.abc import Mapping
from typing import Any, Callable, Optional

import numpy as np

from . import _checks
from ._results import Estimates, Validation

_POINTS = 200
_MARGIN = 0.05


def _axes(given: Any) -> Any:
    from matplotlib import pyplot  # type: ignore[import]

    if given is None:
        return pyplot.subplots(layout="constrained")[1]
    if not isinstance(given, pyplot.Axes):
        raise ValueError(f"`ax` must be Matplotlib's axes, not {given!r:.80}")
    return given


def _text(name: str) -> str:
    return name.replace("$", r"\$")


def probability_map(names: list[str], ranges: Any, evaluate: Callable[[Any], Estimates],
                    profile: Callable[[Any], Estimates], x: Optional[str], y: Optional[str],
                    at: Optional[Mapping[str, float]], ax: Any) -> Any:
    if not names or len(ranges) != len(names):
        raise ValueError("a wide model has no map, nor has one with a frame; for that, see the "
                         "report of validate()")
    if not isinstance(at, (Mapping, type(None))):
        raise ValueError("`at` must be a dict of states and their values")
    for name in [x, y, *(at or {})]:
        if name is not None and (not isinstance(name, str) or name not in names):
            raise ValueError(f"there is no state {name!r} among {names}")
    # A name that was given is not also picked for the other axis.
    free = [name for name in names if name not in (x, y, *(at or {}))]
    x = x or (free or names).pop(0)
    y = y or (free[0] if free else None)
    if x == y:
        raise ValueError("`x` and `y` must differ")

    def line(name: str) -> Any:
        _, low, high = ranges[names.index(name)]
        return np.linspace(low - _MARGIN * (high - low), high + _MARGIN * (high - low), _POINTS)

    held = [_checks.real(name, (at or {}).get(name, middle), -np.inf, np.inf)
            for name, middle in zip(names, ranges[:, 0])]
    states = np.tile(held, (_POINTS if y else 1, _POINTS, 1))
    states[..., names.index(x)] = line(x)
    if y:
        states[..., names.index(y)] = line(y)[:, None]
        estimates = evaluate(states)
        heights, probability, status = line(y), estimates.probability, estimates.status
    else:
        estimates = profile(states[0])
        probability, status = estimates.probability.T, estimates.status.T
        heights = np.arange(1, len(probability) + 1)
    ax = _axes(ax)
    ax.set(facecolor="0.8", xlabel=_text(x), ylabel=_text(y or "steps left"))
    trusted = np.where(status == "out_of_support", np.nan, probability)
    mesh = ax.pcolormesh(line(x), heights, trusted, vmin=0, vmax=1, shading="nearest")
    ax.figure.colorbar(mesh, ax=ax, label="probability (grey: out of support)")
    others = [f"{name} = {value:.3g}" for name, value in zip(names, held) if name not in (x, y)]
    ax.set_title(_text(", ".join(others)), fontsize="small", wrap=True)
    return ax


def reliability(validation: Validation, ax: Any) -> Any:
    bins = {name: values[validation.bins["windows"] > 0]
            for name, values in validation.bins.items()}
    ax = _axes(ax)
    ax.plot([0, 1], [0, 1], color="0.7", linestyle="--")
    ax.vlines(bins["estimate"], bins["success_low"], bins["success_high"])
    ax.plot(bins["estimate"], bins["success"], "o-")
    ax.set(xlabel="estimate", ylabel="share of successes, with its 95% interval", aspect="equal",
           title=f"{validation.scores['steps'][-1]:.0f} steps left; below the line is too sure")
    return ax
