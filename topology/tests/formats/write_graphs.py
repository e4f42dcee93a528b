"""Writes graphs with each of NetworkX's writers into a folder, and prints what they hold."""

import json
import sys

import networkx as nx

SHAPES = {
    "path": nx.path_graph(3),
    "pair": nx.path_graph(2),
    "ring": nx.cycle_graph(4),
    "clique": nx.complete_graph(4),
    "star": nx.star_graph(4),
    "tree": nx.balanced_tree(2, 2),
    "random": nx.gnp_random_graph(12, 0.3, seed=1),
    "arrows": nx.gnp_random_graph(6, 0.4, seed=2, directed=True),
    "lonely": nx.disjoint_union(nx.complete_graph(3), nx.empty_graph(2)),
    "empty": nx.empty_graph(3),
}
TOWNS = "New York,San Jose,Bad Tölz,Rome,San Luis Obispo,Los Angeles,Oslo,St Ives,Le Mans,Ulm,"
TOWNS += "La Paz,Den Haag"
IDS = {
    "numbers": lambda n: n,
    "tuples": lambda n: (n // 3, n % 3),
    "words": lambda n: TOWNS.split(",")[n],
    "rooms": lambda n: f"Room {n}",
}
WEIGHTS = {"plain": None, "whole": lambda k: 1 + k % 3, "real": lambda k: 0.5 + k}


def dumper(to_data):
    def write(graph, path):
        with open(path, "w") as file:
            data = to_data(graph)
            file.write(data if isinstance(data, str) else json.dumps(data))

    return write


WRITERS = {name: getattr(nx, name) for name in dir(nx) if name.startswith("write_")}
WRITERS.update({name: dumper(getattr(nx, name)) for name in dir(nx) if name.endswith("_data")})
WRITERS["write_dot"] = nx.nx_pydot.write_dot

files = []
for shape, base in SHAPES.items():
    for ids, name in IDS.items():
        for weights, weight in WEIGHTS.items():
            graph = nx.relabel_nodes(base, name)
            for k, edge in enumerate(graph.edges if weight else []):
                graph.edges[edge]["weight"] = weight(k)
            for writer, write in WRITERS.items():
                path = f"{sys.argv[1]}/{shape}-{ids}-{weights}-{writer}"
                try:
                    write(graph, path)
                except Exception:
                    # Not every writer takes every graph, and some need further packages.
                    continue
                # An edge list has no place for a node without edges.
                nodes = [n for n in graph if graph.degree(n) or "edgelist" not in writer]
                links = [[str(a), str(b)] for a, b in graph.edges]
                files.append(
                    {
                        "path": path,
                        "writer": writer,
                        "ids": ids,
                        "nodes": list(map(str, nodes)),
                        "links": links,
                    }
                )
json.dump(files, sys.stdout)
