"""Draws one flight of the fence example beside the tally of all."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore

Flight = dict[str, list[float]]
COLOURS = {"nobody": "#d55e00", "distance rule": "#777777", "guard": "#0072b2"}
FALLBACK = "#009e73"
DRIFT = "#cc79a7"


def read_flights(path: Path) -> dict[str, Flight]:
    flights: dict[str, Flight] = defaultdict(lambda: defaultdict(list))
    with path.open() as file:
        for row in csv.DictReader(file):
            flight = flights[row.pop("episode")]
            for name, cell in row.items():
                flight[name].append(float(cell))
    return flights


def shade(axes: Any, flight: Flight, flag: str, colour: str, label: str) -> None:
    axes.fill_between(flight["t"], 0, 1, where=flight[flag], step="post", color=colour, alpha=0.25,
                      linewidth=0, label=label, transform=axes.get_xaxis_transform())


def draw_fence(axes: Any, flights: dict[str, Flight]) -> None:
    """The first flight that crosses the fence when left alone."""
    alone = next(name for name, flight in flights.items() if max(flight["x"]) > 0)
    guarded = flights[alone.replace("nobody", "guard")]
    axes.axhline(0, color="black")
    axes.text(0.1, 0.03, "fence", verticalalignment="bottom")
    axes.plot(guarded["t"], flights[alone]["x"], color=COLOURS["nobody"], label="alone")
    axes.plot(guarded["t"], guarded["x"], color=COLOURS["guard"], label="guarded")
    shade(axes, guarded, "fallback", FALLBACK, "fallback")
    axes.set(title="The same gusts, alone and guarded", ylabel="position (m)", xlim=(0, 20))
    axes.margins(y=0.2)
    axes.legend(loc="lower left", ncols=3, frameon=False)


def draw_payload(axes: Any, flight: Flight) -> None:
    axes.plot(flight["t"], flight["z"], color=COLOURS["guard"])
    axes.axvline(10, color="black", linestyle=":", label="100 g comes aboard")
    shade(axes, flight, "drift", DRIFT, "drift")
    axes.set(xlabel="time (s)", ylabel="height (m)", xlim=(0, 20))
    axes.legend(loc="lower left", frameon=False)


def draw_tally(axes: Any, path: Path) -> None:
    with path.open() as file:
        rows = {row["supervisor"]: row for row in csv.DictReader(file)}
    labels = [f"{name}\n{float(rows[name]['overridden_share']):.0%}" for name in COLOURS]
    counts = [int(rows[name]["violating"]) for name in COLOURS]
    axes.bar_label(axes.bar(labels, counts, color=list(COLOURS.values())))
    axes.set(title=f"Flights that cross, of {rows['guard']['flights']}",
             xlabel="supervisor, and share of steps overridden")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("flown", "comparison", "picture"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    flights = read_flights(arguments.flown)
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    axes = figure.subplot_mosaic("fft;fft;ppt")
    draw_fence(axes["f"], flights)
    draw_payload(axes["p"], flights["guard with payload 0"])
    draw_tally(axes["t"], arguments.comparison)
    for part in axes.values():
        part.spines[["top", "right"]].set_visible(False)
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
