"""Uses all of release 2's Python module. Run it in an empty folder. The expected numbers are that
release's answers."""

import pickle
from pathlib import Path

import numpy as np

import reachmon

HERE = Path(__file__).parent
WALK = "state: 'x' kind: STAY_SAFE horizon: 3 safe { bound { name: 'x' min: -1 max: 1 } }"
SCORES = ["steps", "windows", "episodes", "base_rate", "base_brier",
          *(name + end for name in ("brier", "log_loss", "calibration_error", "out_of_support")
            for end in ("", "_low", "_high"))]


def walks(count: int, seed: int) -> list[object]:
    random = np.random.default_rng(seed)
    rows = [random.uniform(-1.2, 1.2, count)]
    for _ in range(30):
        rows.append(0.9 * rows[-1] + random.normal(0, 0.25, count))
    return list(np.array(rows).T[..., None])


def ask() -> None:
    model = reachmon.load(HERE / "from_a_log/model.pb")
    assert (model.horizon, model.problem.states, model.problem.inputs) == (20, ["bank", "turn"], [])
    answers = model.evaluate([[0.3, 0.7], [0.6, 0], [0, np.nan]], steps=20)
    assert isinstance(answers, reachmon.Estimates) and len(answers) == 3
    assert np.allclose(answers.probability, [0.9337612, 0, 0], atol=1e-4)
    assert np.allclose(answers.lower, [0.6907721, 0, 0], atol=1e-4)
    assert (answers.probability.dtype, answers.accepted.dtype) == (np.float32, np.bool_)
    assert list(answers.status) == ["ok", "unsafe", "invalid_state"]
    assert list(answers.accepted) == list(answers.at_least(0.9)) == [True, False, False]
    assert model.evaluate(np.zeros((4, 5, 2), np.float32)).status.shape == (4, 5)
    assert model.profile({"bank": [0.3], "turn": [0.7]}, steps=7).probability.shape == (1, 7)
    model.save("model.pb")
    assert Path("model.pb").read_bytes() == (HERE / "from_a_log/model.pb").read_bytes()
    assert reachmon.Model(bytes(model)) == model == pickle.loads(pickle.dumps(model))
    assert "horizon: 20" in str(model)
    model.export("model.h", name="lane")
    model.export("firmware", name="lane", standalone=True)
    assert "lane_model_bytes" in Path("model.h").read_text()
    assert sorted(file.name for file in Path("firmware").iterdir()) == ["lane.c", "lane.h"]

    best = reachmon.load(HERE / "best_of/model.pb").best([[-0.7, 0.1]], steps=4)
    assert isinstance(best, reachmon.Decisions) and best.input.tolist() == [[1]]
    assert np.allclose(best.probability, 0.833044, atol=1e-4)


def replay() -> None:
    steps = reachmon.load(HERE / "replays/feedback.pb").watch(
        HERE / "replays/log.csv", threshold=0.9, steps=10, lower=False, hold=5, latch=False,
        progress=False)
    released = np.genfromtxt(HERE / "replays/feedback.csv", delimiter=",", names=True, comments="%")
    assert isinstance(steps, reachmon.Replay) and steps.episode[0].endswith("log.csv#0")
    for name in ("row", "time", "probability", "lower", "late", "drift", "fallback"):
        assert np.allclose(getattr(steps, name), released[name], atol=1e-4), name


def learn() -> None:
    problem = reachmon.Problem(state=["x"], kind="STAY_SAFE", horizon=3, safe={"x": (-1, 1)})
    assert problem == reachmon.train(WALK, step=lambda x, _: 0.9 * x, box={"x": (-2, 2)},
                                     samples=200, method="rff", features=16).problem
    x = np.linspace(-1.2, 1.2, 200)[:, None]
    assert reachmon.train(problem, states=x, next_states=0.9 * x, method="rff").horizon == 3
    model = reachmon.train(problem, episodes=walks(60, 1), method="learned", features=16, risks=2,
                           seed=1, effort=0.1, extrapolate=False, progress=False)

    validation = model.validate(walks(100, 2), steps=3, report="report.html", start=0, until=25)
    assert isinstance(validation, reachmon.Validation) and Path("report.html").exists()
    assert set(validation.bins) >= {"estimate", "success", "windows"}
    assert list(validation.scores)[:len(SCORES)] == SCORES
    certificate = model.certify(walks(300, 3), risk=0.2, confidence=0.9, steps=3)
    assert isinstance(certificate, reachmon.Certificate)
    assert certificate.threshold == certificate.figures["threshold"] < 1
    assert certificate.model.evaluate([[0]]).accepted[0]
    assert model.certify(walks(300, 3), risk=0.3, per_episode=True, warning=1).threshold <= 1
    assert model.plot_map() is not None and model.plot_reliability(validation) is not None
    try:
        model.evaluate([[1, 2]])
    except ValueError:
        return
    raise AssertionError("a state of the wrong size must raise ValueError")


assert isinstance(reachmon.__version__, str) and issubclass(reachmon.ReachmonWarning, Warning)
ask()
replay()
learn()
