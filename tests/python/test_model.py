import multiprocessing
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmon
from conftest import QUICK, ROOT, as_frame, command, walks

STATES = np.array([[-0.75, 0.125], [0, 0], [2, 0], [np.nan, 0], [0.625, -0.5]])


def test_answers_are_the_commands():
    path = ROOT / "models/controlled_integrator/model.pb"
    model = reachmon.load(path)
    np.save("states.npy", STATES)
    printed = command("eval", path, "states.npy", "--steps", 3, "--lower", "--profile")
    best = model.best(STATES, 3)
    assert best.probability == pytest.approx(printed.probability.to_numpy())
    assert best.lower == pytest.approx(printed.lower.to_numpy())
    assert list(best.status) == list(printed.status)
    np.testing.assert_allclose(best.input[:, 0], printed[model.problem.inputs[0]])
    assert model.profile(STATES).probability[:, 1] == pytest.approx(printed.probability_2.values)
    assert list(model.evaluate("states.npy", 3).status) == list(printed.status)


def test_any_layout_and_type_gives_the_same_answers(integrator):
    expected = integrator.evaluate(STATES).probability
    unaligned = np.frombuffer(b"\0" + STATES.tobytes(), offset=1).reshape(-1, 2)
    masked = np.ma.masked_array(np.nan_to_num(STATES), np.isnan(STATES))
    frame = pd.DataFrame(STATES[:, ::-1], columns=["x2", "x1"])
    for form in [np.asfortranarray(STATES), STATES[::-1].copy()[::-1], STATES.tolist(), unaligned,
                 masked, list(masked), frame, frame.astype("Float64"),
                 {"x1": masked[:, 0], "x2": STATES[:, 1]},
                 *(STATES.astype(kind) for kind in ["f2", "f4", ">f4", ">f8", "g", "O"])]:
        assert integrator.evaluate(form).probability == pytest.approx(expected, abs=1e-6)
    assert list(integrator.evaluate(np.array([2, 0], np.int8)).status) == ["unsafe"]
    assert integrator.evaluate(np.zeros((3, 4, 2))).probability.shape == (3, 4)
    assert integrator.profile(np.zeros((0, 2))).probability.shape == (0, 4)


def test_a_row_of_a_frame_goes_by_its_labels(integrator):
    row = pd.Series({"x2": 0.125, "x1": -0.75})
    assert integrator.evaluate(row).probability == integrator.evaluate(STATES[0]).probability
    with pytest.raises(ValueError, match="x1"):
        integrator.evaluate(row.rename({"x1": "y"}))


def test_python_ends_cleanly_while_a_daemon_thread_evaluates():
    subprocess.run([sys.executable, "-c", f"""if True:
        import threading, numpy, reachmon
        model = reachmon.load({str(ROOT / "models/integrator/model.pb")!r})
        began = threading.Event()
        def work():
            while True:
                model.evaluate(numpy.zeros((1000, 2)))
                began.set()
        threading.Thread(target=work, daemon=True).start()
        began.wait()"""], check=True)


def test_a_state_in_doubt_is_never_at_least_a_threshold(integrator):
    assert list(integrator.evaluate(STATES).at_least(0)) == [True, True, False, False, True]


def test_validation_certificates_and_the_guard_are_the_commands(walk_model):
    episodes = walks(100, 5)
    walk_model.save("a.pb")
    as_frame(episodes).to_csv("log.csv")
    scores = pd.DataFrame(walk_model.validate(episodes, report="report.html").scores)
    pd.testing.assert_frame_equal(scores, command("validate", "a.pb", "log.csv").astype(float),
                                  rtol=1e-4)
    assert "<svg" in Path("report.html").read_text()
    certificate = walk_model.certify(episodes, risk=0.2, per_episode=True)
    printed = command("certify", "a.pb", "log.csv", "--risk", 0.2, "--per-episode", "-o", "b.pb")
    assert certificate.threshold == pytest.approx(printed.threshold[0])
    assert certificate.model == reachmon.load("b.pb")
    replay, printed = certificate.model.watch("log.csv"), command("watch", "b.pb", "log.csv")
    assert 0 < replay.fallback.mean() < 1
    for column in ["episode", "row", "time", "status", "drift", "fallback"]:
        assert (getattr(replay, column) == printed[column]).all()


def test_exports_are_the_commands(integrator):
    integrator.export("ours.h")
    command("export", ROOT / "models/integrator/model.pb", "-o", "theirs.h")
    assert Path("ours.h").read_text() == Path("theirs.h").read_text()


def total(model):
    return model.evaluate(np.tile(STATES, (5000, 1))).probability.sum()


def test_a_model_pickles_and_works_in_a_forked_process(integrator):
    assert pickle.loads(pickle.dumps(integrator)) == integrator
    expected = total(integrator)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, [integrator]).get(60) == expected


def test_pictures_show_the_models_answers(integrator, walk_model):
    ax = integrator.plot_map("x2")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("x2", "x1")
    values = ax.collections[0].get_array().reshape(200, 200)
    assert (values[100, 100], values[0, 0]) == (1, 0)
    assert walk_model.plot_map().get_ylabel() == "steps left"
    estimate, success = walk_model.plot_reliability(walks(300, 6)).lines[-1].get_data()
    assert success[-1] == pytest.approx(estimate[-1], abs=0.03)


def test_a_name_stays_text_in_a_notebook():
    name = "<script>$_$"
    problem = reachmon.Problem(state=name, kind="STAY_SAFE", horizon=1, safe={name: (-1, 1)})
    model = reachmon.train(problem, episodes=walks(20, 1), **QUICK)
    assert "&lt;script&gt;" in model._repr_html_() and "<script>" not in model._repr_html_()
    model.plot_map().figure.savefig("map.png")
