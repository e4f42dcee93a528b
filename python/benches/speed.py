"""Measures the figures of docs/results/performance.md on Python, with the installed package.

usage: python speed.py
"""

from __future__ import annotations

import json
import math
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Hashable
from functools import partial
from pathlib import Path

import networkx
import numpy
import slotmesh

# The program itself. The script on PATH would add an interpreter's start to the baseline.
COMMAND = Path(slotmesh.__file__).with_name("bin") / "slotmesh"
ROUNDS = 7


def scattered(stations: int) -> networkx.Graph[Hashable]:
    """At density 3, numbered from left to right, with the links alone."""
    places = numpy.random.default_rng(1).uniform(0, math.sqrt(stations / 3), (stations, 2))
    linked = slotmesh.sim(sorted(places.tolist()), range=1, protocol="aloha", cycles=1).graph
    graph: networkx.Graph[Hashable] = networkx.empty_graph(linked)
    graph.add_edges_from(linked.edges)
    return graph


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def against_the_command(folder: Path) -> None:
    """The two take turns. The command reads the same graph from a file, and prints a summary."""
    graph, file = scattered(10_000), folder / "graph.json"
    file.write_text(json.dumps(networkx.node_link_data(graph)))
    for protocol, rounds in (("claim", ROUNDS), ("vote", 3)):
        line = [str(COMMAND), "sim", str(file), "--protocol", protocol]
        shell = partial(subprocess.check_output, line, text=True)
        python = partial(slotmesh.sim, graph, protocol=protocol)
        assert python().fingerprint in shell()
        times = [(seconds(python), seconds(shell)) for _ in range(rounds)]
        ours, theirs = (statistics.median(each) for each in zip(*times, strict=True))
        print(
            f"sim, {protocol}, {len(graph)} stations: {ours:.2f} s, the command {theirs:.2f} s, "
            f"ratio {ours / theirs:.2f}"
        )


def steps(agents: int, count: int) -> None:
    """Every agent sends in one of 32 slots, drawn anew in each step."""
    env = slotmesh.parallel_env(scattered(agents), slots=32, one_slot=True, cycles=count)
    env.reset(seed=1)
    drawn = numpy.random.default_rng(1).integers(1, 33, (count, agents)).tolist()
    actions = [dict(zip(env.agents, row, strict=True)) for row in drawn]
    taken = sum(seconds(partial(env.step, each)) for each in actions)
    print(f"environment, {agents} agents: {count / taken:.0f} steps a second")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        against_the_command(Path(scratch))
    steps(50, 5_000)
    steps(1_000, 500)
