"""Times reachmon beside its peers, and prints Markdown tables.

Both sides train and answer every query with their data already in memory.
"""

import argparse
import csv
import io
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Callable

import numpy as np
from threadpoolctl import threadpool_info  # type: ignore

import network_peer
import numpy_peers
import sklearn_peer
from problems import PROBLEMS, QUADROTOR_3D, Array, Task

PAPER_FEATURES = 15_000
# The flags of `train` for each method of time_trial.
FLAGS = {
    "learned": "",
    "rff": f"--method rff --features {PAPER_FEATURES} --sigma {numpy_peers.SIGMA} "
    f"--lambda {numpy_peers.LAMBDA} --normalize yes",
}
# A slower job is timed once.
ENOUGH_SECONDS = 1


def fastest(run: Callable[[], object], repeats: int) -> float:
    """The least of a few times, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
        if min(times) > ENOUGH_SECONDS:
            break
    return min(times)


class Case:
    """One reference system's files, in `folder`."""

    def __init__(self, system: str, binaries: Path, folder: Path) -> None:
        self.system = system
        self.binaries = binaries
        self.folder = folder / system
        self.folder.mkdir(exist_ok=True)
        self.command = str(binaries / "reachmon")
        self._run(self.command, "simulate", system, "-o", "data.npy", "--problem", "problem")
        table = np.loadtxt(io.StringIO(self._run(str(binaries / "print_truth"), system)))
        self.truth: Array = table[:, -1]
        queries = np.ascontiguousarray(table[:, :-1])
        np.save(self.folder / "queries.npy", queries)
        states, following = np.hsplit(np.load(self.folder / "data.npy"), 2)
        self.task = Task(PROBLEMS.get(system, QUADROTOR_3D), states, following, queries)

    def _run(self, *command: str) -> str:
        result = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if result.returncode != 0:
            raise SystemExit(f"{' '.join(command)} failed: {result.stderr}")
        return result.stdout

    def error(self, answers: Array) -> float:
        return float(np.abs(answers - self.truth).mean())

    def peer(self, run: Callable[[Task], Array], repeats: int) -> tuple[float, float]:
        """Seconds and mean error."""
        answers: list[Array] = []
        seconds = fastest(lambda: answers.append(run(self.task)), repeats)
        return seconds, self.error(answers[0])

    def product(self, method: str) -> tuple[float, float]:
        """Seconds and mean error."""
        self._run(self.command, "train", "problem", "data.npy", "-o", "model.pb",
                  *FLAGS[method].split())
        table = self._run(self.command, "eval", "model.pb", "queries.npy")
        answers = [float(row["probability"]) for row in csv.DictReader(io.StringIO(table))]
        seconds = float(self._run(str(self.binaries / "time_trial"), self.system, method))
        return seconds, self.error(np.array(answers))


def print_row(job: str, peer: str, theirs: tuple[float, ...], ours: tuple[float, ...]) -> None:
    print(f"| {job} | {peer} | {theirs[0]:.2f} | {ours[0]:.2f} | {theirs[0] / ours[0]:.2f} "
          f"| {theirs[1]:.4f} | {ours[1]:.4f} |", flush=True)


def compare_numpy(case: Case) -> None:
    theirs = case.peer(numpy_peers.exact_kernel, 3)
    print_row("`integrator`", "NumPy, exact kernel", theirs, case.product("learned"))
    ours = case.product("rff")
    for iterative, name in ((False, "Cholesky"), (True, "conjugate gradients")):
        run = partial(numpy_peers.algorithm_1, feature_count=PAPER_FEATURES, iterative=iterative)
        print_row("The same, `rff`", f"NumPy, {name}", case.peer(run, 5), ours)


def compare_sklearn(system: str, case: Case) -> None:
    """The peer's settings are chosen against the truth, which no user could do."""
    short = case.task.problem.horizon < 10
    search = {
        settings: case.peer(partial(sklearn_peer.estimate, settings=settings, refit=short), 1)
        for settings in sklearn_peer.grid(case.task)
    }
    best = min(search, key=lambda settings: search[settings][1])
    theirs = min(
        case.peer(partial(sklearn_peer.estimate, settings=best, refit=refit), 2)
        for refit in {short, False}
    )
    print_row(f"`{system}`", "scikit-learn, one fit", theirs, case.product("learned"))


def compare_networks(case: Case) -> None:
    ours = case.product("learned")
    for paths in (1, 8):
        theirs = case.peer(partial(network_peer.estimate, paths=paths), 1)
        print_row("`quadrotor-3d`", f"Two networks, {paths} per start", theirs, ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binaries", type=Path, help="the folder of the built programs")
    arguments = parser.parse_args()

    kernels = {info["architecture"] for info in threadpool_info() if "architecture" in info}
    print(f"NumPy {np.__version__}, OpenBLAS kernel: {', '.join(sorted(kernels)) or 'none'}\n")
    print("| Job | Peer | Its time (s) | reachmon's | Ratio | Its error | reachmon's |")
    print("|---|---|---|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        make_case = partial(Case, binaries=arguments.binaries.resolve(), folder=Path(folder))
        compare_numpy(make_case("integrator"))
        for system in PROBLEMS:
            compare_sklearn(system, make_case(system))
        compare_networks(make_case("quadrotor-3d"))


if __name__ == "__main__":
    main()
