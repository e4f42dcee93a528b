"""Compares three protocols on one random network, and plots how each gets there.

usage: python compare.py [PLOT]
"""

import sys

import matplotlib.pyplot as plt
import networkx
import slotmesh

graph = networkx.random_geometric_graph(100, radius=0.15, seed=1)
protocols = ["aloha", "vote", "claim"]

sweep = slotmesh.sweep(graph, vary={"protocol.name": protocols}, seeds=5, cycles=400)
# ALOHA draws anew in each cycle, so its figure is the mean over all cycles.
figures = ["converged_at", "throughput", "mean_throughput"]
print(sweep.runs.groupby("protocol.name")[figures].median().round(3))

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
for protocol in protocols:
    history = slotmesh.sim(graph, protocol=protocol, cycles=400, full=True).history
    history["colliding"].plot(ax=left, label=protocol, ylabel="colliding stations", logx=True)
    history["throughput"].plot(ax=right, label=protocol, ylabel="throughput", logx=True)
left.legend()
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "compare.png")
