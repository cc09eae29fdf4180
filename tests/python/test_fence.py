from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reachmon
from conftest import command

PROBLEM = reachmon.Problem(
    state=["x", "y", "vx", "vy"], kind="STAY_SAFE", horizon=5,
    frame={"position": ["x", "y"], "vector": ["vx", "vy"], "axes": "NORTH_EAST"})
PEN = {"inside": {"name": "pen", "circle": {"x": 0, "y": 0, "radius": 30}}}


def flights(count, seed):
    random = np.random.default_rng(seed)
    rows = [np.zeros((count, 4))]
    for _ in range(200):
        velocity = 0.95 * rows[-1][:, 2:] + random.normal(0, 0.3, (count, 2))
        rows.append(np.hstack([rows[-1][:, :2] + velocity, velocity]))
    return np.array(rows).swapaxes(0, 1)


@pytest.fixture(scope="module")
def model():
    return reachmon.train(PROBLEM, episodes=flights(30, 1), effort=0.2)


def test_a_fence_gives_what_the_command_gives(model):
    states = np.array([[0, 0, 1, 0], [26, 0, 1, 0], [31, 0, 0, 0]], float)
    answers = model.evaluate(states, fence=PEN)
    assert answers.clearance == pytest.approx([30, 4, -1])
    assert list(answers.zone) == ["pen"] * 3
    assert answers.probability[0] > 0.99 and 0.1 < answers.probability[1] < 0.9
    model.save("model.pb")
    np.save("states.npy", states)
    Path("fence").write_text('inside { circle { radius: 30 } }')
    printed = command("eval", "model.pb", "states.npy", "--fence", "fence")
    assert answers.probability == pytest.approx(printed.probability.to_numpy(), abs=1e-6)
    assert list(model.evaluate(states, fence="fence").status) == list(printed.status)
    assert np.all(np.diff(model.profile(states[1], fence=PEN).probability) <= 0)


def test_geojson_takes_an_origin_and_a_side(model):
    square = {"type": "Polygon", "coordinates": [np.array(
        [[-1, -1], [9, -1], [9, 1], [-1, 1], [-1, -1]]) * 1e-3]}
    fence = reachmon.Fence(square, origin=(0, 0), zones="inside")
    # A thousandth of a degree of latitude at the equator.
    assert model.evaluate([10, 500, 0, 0], fence=fence).clearance == pytest.approx(100.57, abs=0.05)
    with pytest.raises(ValueError, match="zones"):
        model.evaluate([0, 0, 0, 0], fence=reachmon.Fence(square, origin=(0, 0)))


@pytest.mark.filterwarnings("ignore:intervals need")
def test_logs_are_watched_validated_and_certified(model):
    fresh = flights(6, 2)
    replay = model.watch(fresh, fence=PEN, threshold=0.99)
    assert replay.fallback[replay.clearance < 0].all() and not replay.fallback.all()
    scores = pd.DataFrame(model.validate(fresh, fences=300, fence_size=20, seed=3).scores)
    assert scores.quiet_model.iloc[-1] > scores.quiet_sora.iloc[-1]
    own = model.validate(fresh, fences=300, against="clearance - 3 * hypot(vx, vy)").scores
    assert 0.2 < own["quiet_rule"][-1] < own["quiet_model"][-1]
    assert model.certify(fresh, risk=0.1, confidence=0.9).threshold < 1


@pytest.mark.parametrize("fence, cause", [
    (None, "fence"), (3, "a fence is a path"), ({}, "empty"), ({"ceiling": 3}, "height"),
    ({"inside": {"polygon": {"x": [0, 9, 9, 0], "y": [0, 9, 0, 9]}}}, "crosses")])
def test_a_bad_fence_is_a_value_error(model, fence, cause):
    with pytest.raises(ValueError, match=cause):
        model.evaluate([0, 0, 0, 0], fence=fence)


def test_a_model_without_a_frame_takes_no_fence(walk_model):
    with pytest.raises(ValueError, match="frame"):
        walk_model.evaluate([0], fence=PEN)
