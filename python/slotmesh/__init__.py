"""Masterless wireless slot scheduling, from NetworkX graphs to pandas frames.

>>> result = slotmesh.sim(networkx.grid_2d_graph(5, 6), protocol="claim", seed=1)
>>> result.throughput, result.stations, result.history, result.graph

pandas, NetworkX and PettingZoo are imported only by what uses them.
"""

from ._api import check, inspect, load, parallel_env, run, sim, sweep
from ._errors import Error, InputError, RunError, ScenarioWarning
from ._native import VERSION
from ._result import Facts, Result, Verdict
from ._sweep import Sweep

__version__ = VERSION

__all__ = [
    "Error",
    "Facts",
    "InputError",
    "Result",
    "RunError",
    "ScenarioWarning",
    "Sweep",
    "Verdict",
    "check",
    "inspect",
    "load",
    "parallel_env",
    "run",
    "sim",
    "sweep",
]
