import pickle
import runpy

import pandas as pd
import pytest

import reachmon
from conftest import ROOT


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/*/*/answers.csv")),
                         ids=lambda path: f"{path.parts[-3]}/{path.parts[-2]}")
def test_a_released_model_gives_the_answers_that_it_gave_then(path):
    model = reachmon.load(path.with_name("model.pb"))
    for steps, released in pd.read_csv(path).groupby("steps"):
        now = model.evaluate(next(path.parent.glob("states.*")), None if steps < 0 else steps,
                             fence=next(path.parent.glob("fence.*"), None))
        assert now.probability == pytest.approx(released.probability.to_numpy(), abs=1e-4)
        if "lower" in released:
            assert now.lower == pytest.approx(released.lower.to_numpy(), abs=1e-4)
        assert list(now.status) == list(released.status)


def test_a_pickle_names_only_the_public_class(integrator):
    assert b"_model" not in pickle.dumps(integrator)[:60]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/released/*/program.py")),
                         ids=lambda path: path.parts[-2])
def test_a_released_program_still_runs(path):
    runpy.run_path(str(path))
