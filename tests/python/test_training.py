import math
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmon
from conftest import QUICK, ROOT, WALK, as_frame, command, walks


def test_transitions_in_any_form_give_the_commands_bytes():
    command("simulate", "controlled-integrator", "--samples", 400, "-o", "a.csv", "--problem", "p")
    command("train", "p", "a.csv", "-o", "a.pb", "--method", "rff", "--features", 16, "--seed", 7)
    frame = pd.read_csv("a.csv", float_precision="round_trip")
    rows = frame.to_numpy()
    for data in [{"data": "a.csv"}, {"data": [Path("a.csv")]}, {"data": frame.iloc[:, ::-1]},
                 {"data": frame.assign(note="text")}, {"data": frame.to_records()},
                 {"states": rows[:, :2], "inputs": rows[:, 2], "next_states": rows[:, 3:]},
                 {"states": frame[["x2", "x1"]], "inputs": frame, "next_states": frame}]:
        assert bytes(reachmon.train("p", **data, **QUICK, seed=7)) == Path("a.pb").read_bytes()


def test_episodes_give_the_commands_bytes(walk_model):
    Path("p").write_text(WALK)
    as_frame(walks(60, 1)).to_csv("log.csv")
    command("train", "p", "log.csv", "-o", "a.pb", "--effort", 0.1)
    assert bytes(walk_model) == Path("a.pb").read_bytes()


def test_dates_words_and_formulas_apply_to_a_frame():
    x = walks(1, 2, steps=399)[0, :, 0]
    problem = reachmon.Problem(
        state="x", kind="stay_safe", horizon=2, safe={"x": (-1, None)}, column={"x": "p[1] / 2"},
        log={"time": "t", "step_seconds": 0.5, "select": {"name": "mode", "equals": "on"}})
    times = pd.date_range("2026-01-01", periods=800, freq="250ms", tz="UTC", name="t")
    frame = pd.DataFrame({"p": [np.array([0, 2 * value]) for value in x.repeat(2)],
                          "mode": ["on", "off"] * 400}, times)
    plain = {"x": x, "t": np.arange(400) / 2, "mode": ["on"] * 400}
    assert reachmon.train(problem, frame, **QUICK) == reachmon.train(problem, plain, **QUICK)


def test_a_problem_in_python_is_the_problem_file():
    problem = reachmon.Problem(state=["x1", "x2"], kind="FIRST_HITTING", horizon=4,
                               safe={"x1": (-1, 1), "x2": (-1, 1)},
                               target={"x1": (-0.5, 0.5), "x2": [-0.5, np.float32(0.5)]})
    assert problem == reachmon.load(ROOT / "models/integrator/model.pb").problem
    name = 'a"\\ }\né'
    odd = reachmon.Problem(state=name, kind="STAY_SAFE", horizon=1, safe={name: (0, 1)})
    assert pickle.loads(pickle.dumps(odd)).states == [name]


class Drift:
    """x moves by the action, and by noise of deviation 0.2."""

    def reset(self, seed=None):
        if seed is not None:
            self.random = np.random.default_rng(seed)
        self.x = self.random.uniform(-1.1, 1.1, 1)
        return self.x, {}

    def step(self, action):
        self.x += action + self.random.normal(0, 0.2)
        return self.x, 0, abs(self.x[0]) > 1, False, {}


@pytest.mark.parametrize("kind", ["step", "env"])
def test_a_simulator_gives_the_true_probability(kind):
    def step(states, inputs, random=np.random.default_rng(3)):
        states += inputs + random.normal(0, 0.2, states.shape)
        return states

    problem = reachmon.Problem(state="x", input="u", kind="STAY_SAFE", horizon=1,
                               safe={"x": (-1, 1)}, policy={"constant": {"value": 0.1}})
    model = reachmon.train(problem, **{kind: step if kind == "step" else Drift()},
                           box={"u": (-0.3, 0.3)}, samples=3000, effort=0.1)
    x = np.array([0.5, 0.7, 0.9])
    truth = [(1 + math.erf((0.9 - start) / 0.2 / 2**0.5)) / 2 for start in x]
    assert model.evaluate(x).probability == pytest.approx(truth, abs=0.04)


def test_a_wide_model_trains_from_arrays():
    random = np.random.default_rng(4)
    x = random.uniform(-1, 1, (500, 30)).astype(np.float32)
    y = x + np.float32(0.2) * random.normal(size=x.shape).astype(np.float32)
    Path("p").write_text("state_count: 30 kind: STAY_SAFE horizon: 1 "
                         "safe { bound { slice { count: 1 } min: -0.8 max: 0.8 } }")
    np.save("a.npy", np.hstack([x, y]))
    assert reachmon.train("p", states=x, next_states=y) == reachmon.train("p", "a.npy")


def test_a_warning_names_the_callers_line_and_progress_is_shown(capsys):
    with pytest.warns(reachmon.ReachmonWarning, match="only 90") as caught:
        reachmon.train(WALK, episodes=walks(3, 1), **QUICK, progress=True)
    assert caught[0].filename == __file__
    assert "90 transitions" in capsys.readouterr().err


def test_other_threads_run_during_training_and_ctrl_c_stops_it(monkeypatch):
    started = threading.Event()
    monkeypatch.setattr("reachmon._calls.Call.progress", lambda *_: started.set())
    threading.Thread(target=lambda: started.wait() and signal.raise_signal(signal.SIGINT),
                     daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        reachmon.train(WALK, episodes=walks(600, 1), effort=100, features=4096)


def test_the_example_goes_from_a_simulator_to_c():
    subprocess.run([sys.executable, ROOT / "examples/pendulum.py"], check=True)
    Path("main.c").write_text("""#include "firmware/pendulum.h"
        int main(void) {
          const float still[] = {0, 0}, fast[] = {0.8f, 2.5f};
          return !(pendulum_self_test() && pendulum_evaluate(still, 20).probability > 0.95f &&
                   pendulum_evaluate(fast, 20).probability < 0.05f);
        }""")
    subprocess.run("cc -std=c99 main.c firmware/pendulum.c -lm && ./a.out", shell=True, check=True)
    assert Path("pendulum.png").read_bytes().startswith(b"\x89PNG")
