"""Draws one mission of the example, alone and with reachmon, beside the tally of all."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure  # type: ignore
from matplotlib.patches import Circle, Polygon  # type: ignore
from matplotlib.path import Path as Outline  # type: ignore

# East, north, and whether it is held or else a radius.
Points = list[tuple[float, float, float]]
Mission = dict[str, Points]
COLOURS = {"nobody": "#d55e00", "constant velocity": "#999999", "stopping rule": "#666666",
           "reachmon": "#0072b2"}


def read_missions(path: Path) -> list[Mission]:
    missions: dict[str, Mission] = defaultdict(lambda: defaultdict(list))
    with path.open() as file:
        for row in csv.DictReader(file):
            missions[row["mission"]][row["track"]].append(
                (float(row["east"]), float(row["north"]), float(row["value"])))
    return list(missions.values())


def ticks_outside(mission: Mission) -> int:
    fence = Outline([corner[:2] for corner in mission["polygon"]])
    return sum(not fence.contains_point(point[:2]) for point in mission["nobody"])


def draw_mission(axes: Any, mission: Mission) -> None:
    axes.add_patch(Polygon([corner[:2] for corner in mission["polygon"]], facecolor="#f3f3f3",
                           edgecolor="black"))
    *centre, radius = mission["circle"][0]
    axes.add_patch(Circle(centre, radius, facecolor="white", edgecolor="black"))
    for name, label in [("nobody", "alone"), ("reachmon", "with reachmon")]:
        east, north, _ = zip(*mission[name])
        axes.plot(east, north, color=COLOURS[name], linewidth=1.2, label=label)
    held = [point for point in mission["reachmon"] if point[2]]
    axes.plot([point[0] for point in held], [point[1] for point in held], ".", color="#009e73",
              label="held")
    axes.set(title="One pilot and one wind, in a new fence", xlabel="east (m)", ylabel="north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(frameon=False)


def draw_tally(axes: Any, path: Path) -> None:
    with path.open() as file:
        rows = {row["supervisor"]: row for row in csv.DictReader(file)}
    labels = [name.replace(" ", "\n") + f"\n{float(rows[name]['overridden']):.1%}"
              for name in COLOURS]
    counts = [int(rows[name]["breaches"]) for name in COLOURS]
    axes.bar_label(axes.bar(labels, counts, color=list(COLOURS.values())))
    axes.set(title=f"Breaches in {rows['reachmon']['missions']} simulated missions",
             xlabel="supervisor, and share of time overridden")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("tracks", "comparison", "picture"):
        parser.add_argument(name, type=Path)
    arguments = parser.parse_args()
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    draw_mission(left, max(read_missions(arguments.tracks), key=ticks_outside))
    draw_tally(right, arguments.comparison)
    for axes in (left, right):
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(arguments.picture, dpi=100)


if __name__ == "__main__":
    main()
