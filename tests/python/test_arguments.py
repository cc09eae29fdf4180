import inspect
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmon
from conftest import QUICK, ROOT, WALK, walks

LOOP = []
LOOP.append(LOOP)
ODD = [None, -1, 0, 2**80, 10**400, 0.5, float("nan"), 1j, "", "\0", "\ud800", b"\xff", "a/b/c",
       [], [None], [[1], [1, 2]], LOOP, {}, {1: 2}, {"x": "y"}, {"x": (1, 0)}, object(), len,
       np.zeros((0, 1)), np.zeros((2, 0)), np.zeros((2, 2, 2)), np.array(1.0), np.array(["a"]),
       np.zeros(2, "M8[s]"), np.zeros(2, complex), pd.DataFrame(), pd.DataFrame({"x": [{}]})]


@pytest.mark.filterwarnings("ignore")
def test_an_odd_argument_is_used_or_raises_value_error(walk_model):
    episodes = walks(3, 2)
    calls = [(reachmon.train, {"problem": WALK, "episodes": episodes, **QUICK}),
             (reachmon.load, {}), (reachmon.Model, {}),
             (walk_model.evaluate, {"states": [0]}), (walk_model.profile, {"states": [0]}),
             (walk_model.best, {"states": [0]}), (walk_model.watch, {"data": episodes}),
             (walk_model.validate, {"data": episodes}), (walk_model.export, {"path": "a.h"}),
             (walk_model.certify, {"data": episodes, "risk": 0.5, "confidence": 0.5}),
             (walk_model.plot_map, {"ax": walk_model.plot_map()}), (walk_model.save, {})]
    for function, usual in calls:
        for name in inspect.signature(function).parameters:
            refused = 0
            for odd in ODD:
                try:
                    function(**{**usual, name: odd})
                except (ValueError, OSError):
                    refused += 1
            assert refused > len(ODD) / 2, (function, name)
    for field in ["state", "kind", "safe", "column", "log"]:
        for odd in ODD:
            with pytest.raises(ValueError):
                reachmon.Problem(**{field: odd})


@pytest.mark.parametrize("arguments, cause", [
    ({}, "there is no data"),
    ({"states": np.zeros((5, 2)), "next_states": np.zeros(5)}, "rows of 1 numbers"),
    ({"states": np.zeros(4), "next_states": np.zeros(5)}, r"\[4, 5\] rows"),
    ({"data": {"y": [1, 2]}}, 'no column "x"'),
    ({"data": "absent.csv"}, "No such file"),
    ({"step": lambda states: states[:1]}, "gave 1 rows"),
    ({"episodes": walks(9, 1), "method": "rff", "risks": 3}, "go with `method` learned"),
])
def test_an_error_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        reachmon.train(WALK, **arguments)


def test_a_bound_that_is_no_pair_is_not_left_out():
    for bound in [None, [], 1, (1, 2, 3)]:
        with pytest.raises(ValueError, match="'v' needs a pair"):
            reachmon.Problem(state=["x", "v"], kind="STAY_SAFE", horizon=1,
                             safe={"x": (-1, 1), "v": bound})


@pytest.mark.filterwarnings("ignore")
def test_frames_in_place_of_arrays_go_by_their_names():
    problem = reachmon.Problem(state=["x", "v"], input=["a", "b"], kind="STAY_SAFE", horizon=1,
                               safe={"x": (-1, 1)})
    rows = np.random.default_rng(1).normal(size=(300, 4))
    frame = pd.DataFrame(rows, columns=["x", "v", "a", "b"])
    assert (reachmon.train(problem, episodes=[(frame[["v", "x"]], frame[["b", "a"]])], **QUICK)
            == reachmon.train(problem, episodes=[rows], **QUICK))
    with pytest.raises(ValueError, match="'a', 'b'"):
        reachmon.train(problem, states=frame, inputs=frame[["x", "v"]], next_states=frame)


def test_a_folder_that_cannot_be_made_is_an_os_error(integrator):
    Path("file").touch()
    with pytest.raises(OSError, match="cannot make"):
        integrator.export("file/folder", name="tested", standalone=True)


def test_the_wheel_brings_every_library_but_the_systems_own():
    package = Path(reachmon.__file__).parent
    loaded = subprocess.check_output(["ldd", *package.glob("_core*.so")], text=True)
    outside = {name for name, path in re.findall(r"(lib[^.]*)\S* => (\S+)", loaded)
               if not path.startswith(str(package))}
    assert outside == {"libc", "libm", "libgcc_s", "libstdc++"}


def test_a_missing_build_tool_is_named_with_its_cure(tmp_path):
    for tool, script in [("cmake", "exit 1"),
                         ("dpkg-query", '[ "$3" = libyaml-dev ] || echo installed')]:
        Path(tool).write_text(f"#!/bin/sh\n{script}\n")
        Path(tool).chmod(0o755)
    built = subprocess.run([sys.executable, "-m", "pip", "wheel", "--no-index", "--no-deps", ROOT],
                           env={**os.environ, "PATH": f"{tmp_path}:{os.environ['PATH']}"},
                           capture_output=True, text=True)
    assert "sudo apt install libyaml-dev\n" in built.stderr
