"""From data of any kind to a model."""

import contextlib
import tempfile
from typing import Any, Callable, Optional

import numpy as np

from . import _checks, _core, _simulators, _tables
from ._calls import Call
from ._model import Model, from_parsed
from ._problem import ProblemLike, as_problem


def train(problem: ProblemLike, data: Any = None, *,
          states: Any = None, inputs: Any = None, next_states: Any = None, episodes: Any = None,
          step: Optional[Callable[..., Any]] = None, env: Any = None,
          controller: Optional[Callable[[Any], Any]] = None, box: _simulators.Box = None,
          samples: int = 10_000, method: str = "learned", features: Optional[int] = None,
          risks: Optional[int] = None, seed: int = 1, effort: float = 1,
          extrapolate: bool = False, progress: Optional[bool] = None) -> Model:
    """Learns a model. `problem` is a Problem, the text of a problem file, or its path.

    The data is any of these together:

    - `data`: a path, a data frame or a dict of columns, or a list of them.
    - `episodes`: a list of those, or of arrays whose rows are the states and then the inputs, or
      of pairs of the states and the inputs.
    - `states`, `next_states` and any `inputs`: a row for each transition.
    - `step(states, inputs)`: a function that gives the next states of a batch. It is asked at
      `samples` points within `box`, a dict of the ranges that the problem does not give.
    - `env`: an object with Gymnasium's reset() and step(), run for `samples` steps. Its actions
      come from `controller(observation)`, or else at random from `box` or its action_space.

    The other keywords are the options of `reachmon train`, which gives the same bytes for the
    same data and seed. Progress is shown on a terminal or in a notebook, or as `progress` says.
    """
    problem = as_problem(problem)
    if not isinstance(method, str) or method not in ("learned", "rff"):
        raise ValueError(f'`method` must be "learned" or "rff", not {method!r}')
    seed = _checks.whole("seed", seed, 0, 2**64 - 1)
    samples = _checks.whole("samples", samples, 1)
    options = (method == "rff", _checks.maybe_whole("features", features, 1),
               _checks.maybe_whole("risks", risks, 1), seed,
               _checks.real("effort", effort, 0, 1e9), _checks.flag("extrapolate", extrapolate))
    if env is None and (controller is not None or (box is not None and step is None)):
        raise ValueError("`controller` goes with `env`, and `box` with `env` or `step`")
    has_arrays = not (states is None and inputs is None and next_states is None)
    with Call(progress) as call, contextlib.ExitStack() as stack:
        if isinstance(data, np.ndarray) and not _tables.has_names(data):
            raise ValueError("an array could be transitions or a log; give it as `states` and "
                             "`next_states`, or among `episodes`")
        tables = [table for given in (data, episodes) if given is not None
                  for table in _tables.logs(problem, given)]
        if width := problem._fields.get("state_count"):
            # A wide model streams its rows from files.
            if not (step is None and env is None and inputs is None and episodes is None):
                raise ValueError("unnamed states take `states` and `next_states`, or .npy files")
            if has_arrays:
                file = stack.enter_context(tempfile.NamedTemporaryFile())
                np.save(file, np.hstack([_checks.matrix("states", states, width, True),
                                         _checks.matrix("next_states", next_states, width, True)]))
                file.flush()
                tables.append(_tables.named("", file.name))
        elif has_arrays:
            tables.append(_tables.transitions(problem, states, inputs, next_states))
        if step is not None:
            drawn = _simulators.from_function(problem, step, box, samples, seed, call)
            tables.append(_tables.transitions(problem, *drawn))
        if env is not None:
            runs = _simulators.from_environment(problem, env, controller, box, samples, seed, call)
            tables += _tables.logs(problem, runs)
        if not tables:
            raise ValueError("there is no data; give `data`, `episodes`, `states` and "
                             "`next_states`, `step` or `env`")
        trained = _core.train(problem._core, tables, *options, call)
    return from_parsed(trained)
