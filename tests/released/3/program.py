"""Uses what release 3 added to the Python module. The expected numbers are that release's
answers."""

from pathlib import Path

import numpy as np

import reachmon

HERE = Path(__file__).parent
FIELD = {"inside": {"polygon": {"x": [-20, 20, 20, -20], "y": [-15, -15, 15, 15]}}, "ceiling": 18}
STATE = [[12, 0, 4, 0, 21, 0, 0, 10, 0, 0, 0]]

model = reachmon.load(HERE / "site/model.pb")
answers = model.evaluate(STATE, fence=FIELD, threshold=0.99, age=0)
assert np.allclose([answers.probability, answers.clearance, answers.time_to_risk],
                   [[0.9551584], [8], [1.16644]], atol=1e-4)
assert list(answers.zone) == ["inside 1"]
assert model.profile(STATE, fence=FIELD).probability.shape == (1, 10)

fence = reachmon.Fence(HERE / "site/fence.textproto", origin=None, zones=None, unite=False)
log = HERE / "replays/log.csv"
replay = model.watch(log, fence=fence, threshold=0.9, advisory_drift=True)
assert replay.clearance.shape == replay.fallback.shape == (480,)
scores = model.validate(log, fence=fence, against="clearance - hypot(vx, vy)").scores
assert {"quiet_model", "quiet_rule", "quiet_stopping_rule", "crossing_at_99"} <= set(scores)
assert len(model.validate(log, fences=20, fence_size=30, seed=1).scores["steps"]) == 10
assert model.certify(log, fence=fence, per_episode=True, risk=0.1, warning=5).threshold == 0.5
