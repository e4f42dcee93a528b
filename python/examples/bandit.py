"""Each station learns one slot as a bandit would, from its own rewards alone.

usage: python bandit.py [SEEDS]
"""

import sys

import networkx
import numpy
import pandas
import slotmesh

CYCLES = 1_000
LEARNING_RATE = 0.1
graph = networkx.random_geometric_graph(50, radius=0.2, seed=1)


def learn(seed: int, slots: int) -> slotmesh.Result:
    """Epsilon-greedy, with exploration that ends before the last tenth of the episode."""
    env = slotmesh.parallel_env(graph, slots=slots, one_slot=True, cycles=CYCLES)
    chance, stations = numpy.random.default_rng(seed), numpy.arange(len(graph))
    env.reset(seed=seed)
    values = chance.uniform(0, 1e-6, (len(graph), slots))
    for cycle in range(CYCLES):
        explores = chance.random(len(graph)) < 0.2 * (1 - cycle / (0.9 * CYCLES))
        arms = numpy.where(explores, chance.integers(slots, size=len(graph)), values.argmax(axis=1))
        _, rewards, *_ = env.step(dict(zip(env.agents, arms + 1, strict=True)))
        values[stations, arms] += LEARNING_RATE * (list(rewards.values()) - values[stations, arms])
    return env.result()


rows = []
for seed in range(1, int(sys.argv[1]) + 1 if len(sys.argv) > 1 else 11):
    results = {f"bandit, {slots} slots": learn(seed, slots) for slots in (8, 16, 32)}
    for protocol in ("vote", "claim"):
        results[protocol] = slotmesh.sim(graph, protocol=protocol, seed=seed, cycles=CYCLES)
    for name, result in results.items():
        rows.append((name, result.throughput, result.colliding, result.converged_at))

table = pandas.DataFrame(rows, columns=["", "throughput", "colliding", "converged_at"])
figures = table.groupby("", sort=False).agg(
    throughput=("throughput", "mean"),
    colliding=("colliding", "mean"),
    clear_runs=("converged_at", "count"),
    converged_at=("converged_at", "median"),
)
print(figures.round(3))
