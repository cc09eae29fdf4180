"""Learns stochastic reachability from data; see docs/guides/python.md."""

from . import _core
from ._calls import ReachmonWarning
from ._fence import Fence
from ._model import Certificate, Model, load
from ._problem import Problem
from ._results import Decisions, Estimates, Replay, Validation
from ._train import train

__version__ = _core.version
__all__ = ["Certificate", "Decisions", "Estimates", "Fence", "Model", "Problem",
           "ReachmonWarning", "Replay", "Validation", "load", "train"]

# So that no pickle depends on the private modules.
for _public in (Certificate, Decisions, Estimates, Fence, Model, Problem, ReachmonWarning, Replay,
                Validation):
    _public.__module__ = __name__
