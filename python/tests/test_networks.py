"""Each kind of network gives the command line's result, under the user's own ids."""

import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import slotmesh

ODD_IDS = [1, "1", (0, 1), "(0, 1)", "", " a", "a\nb", "x" * 5000, "=1+1", "007", 2.5, "\ud800"]
ODD_IDS += [frozenset([1]), "station-1", 'a"stations":', "'q", "é,;\\", "#c", "NA", "<b>&"]


@pytest.mark.parametrize("engine", ["sim", "run"])
def test_a_graph_gives_the_fingerprint_of_its_file(command, engine):
    graph = nx.grid_2d_graph(3, 4)
    nx.write_graphml(graph, "grid.graphml")
    expected = command.json(engine, "grid.graphml", "--protocol=claim", "--seed=3", "--loss=0.1")
    result = getattr(slotmesh, engine)(graph, protocol="claim", seed=3, loss=0.1)
    assert (result.fingerprint, result.colliding) == (expected["fingerprint"], 0)
    assert result.throughput == expected["throughput"] == result.history["throughput"].iloc[-1]
    assert list(result.history.index) == list(range(1, result.cycles + 1))


@pytest.mark.parametrize("ids", [ODD_IDS, list(range(5)), [(0, 0), (0, 1), (1, 1)]])
def test_any_ids_come_back_as_they_were(ids):
    graph = nx.cycle_graph(ids)
    flows = [{"from": ids[0], "to": ids[2], "rate": 5, "start": 20, "stop": 30}]
    result = slotmesh.sim(graph, protocol="claim", flows=flows, trace=True)
    assert list(result.graph) == ids == list(result.stations.index)
    assert set(map(frozenset, result.graph.edges)) == set(map(frozenset, graph.edges))
    assert set(result.stations["peers"].iloc[1]) == {ids[0], ids[2]}
    assert result.flows[["from", "to"]].to_numpy().tolist() == [[ids[0], ids[2]]]
    assert list(result.trace()["station"][: len(ids)]) == ids
    assert set(result.trace("packets")["source"]) == {ids[0]}
    assert slotmesh.check(graph, result)


def test_any_ids_may_have_positions():
    positions = {station: (place, 0) for place, station in enumerate(ODD_IDS)}
    result = slotmesh.sim(positions, range=1, protocol="claim")
    assert list(result.graph) == ODD_IDS
    assert nx.get_node_attributes(result.graph, "pos") == positions
    assert result.link_count == len(ODD_IDS) - 1


def test_positions_give_the_fingerprint_of_their_file(command):
    points = np.random.default_rng(1).uniform(0, 3, (20, 2))
    frame = pd.DataFrame(points, columns=["x", "y"])
    frame.to_csv("lab.csv", index_label="id")
    expected = command.json("sim", "lab.csv", "--range=1.2")["fingerprint"]
    for given in [points, points.tolist(), frame, dict(enumerate(points))]:
        result = slotmesh.sim(given, range=np.float64(1.2))
        assert result.fingerprint == expected
        assert (result.stations[["x", "y"]].to_numpy() == points).all()
        assert list(result.stations.index) == list(range(20))


@pytest.mark.parametrize(
    ("positions", "reach"),
    [
        (np.arange(3), 1),
        ([[0], [1], [2]], 1),
        ([(0, 0, 0), (0, 0, 1), (0, 0, 2)], 1),
        (pd.DataFrame({"id": list("abc"), "lat": [50, 50.001, 50.002], "lon": 8}), 150),
    ],
)
def test_positions_may_be_on_a_line_in_space_or_on_the_earth(positions, reach):
    assert slotmesh.inspect(positions, range=reach).link_count == 2


@pytest.mark.parametrize("as_pos", [True, False])
def test_under_a_radio_a_graph_counts_by_its_positions(command, as_pos):
    points = np.random.default_rng(1).uniform(0, 1, (15, 2))
    graph = nx.path_graph(15)
    for node, (x, y) in enumerate(points):
        graph.add_node(node, **({"pos": (x, y)} if as_pos else {"x": x, "y": y}))
    pd.DataFrame(points, columns=["x", "y"]).to_csv("lab.csv", index_label="id")
    expected = command.json("sim", "lab.csv", "--radio=802.15.4", "--range=0.4", "--cycles=9")
    result = slotmesh.sim(graph, radio="802.15.4", range=0.4, cycles=9)
    assert (result.fingerprint, result.radio) == (expected["fingerprint"], expected["radio"])
    assert len(result.spoilt) == len(expected["spoilt"]) > 0
    assert set(result.spoilt["sender"]) <= set(graph)


def test_directed_and_parallel_edges_are_links():
    with pytest.warns(slotmesh.ScenarioWarning, match="both ways") as caught:
        assert slotmesh.sim(nx.DiGraph([(1, 2), (2, 1), (2, 3)])).link_count == 2
    assert caught[0].filename == __file__
    assert slotmesh.sim(nx.MultiGraph([(1, 2), (1, 2), (2, 2)])).link_count == 1


def test_tables_add_to_a_scenario_file(command):
    Path("s.toml").write_text("[topology]\nring = { stations = 7 }\n[link]\nloss = 0.2\n")
    settings = ["--set=link.delay=0.5", "--set=protocol.gamma=1.2", "--set=settle=3"]
    expected = command.json("sim", "s.toml", *settings)["fingerprint"]
    link, protocol = {"delay": 0.5}, {"gamma": 1.2}
    tables = {"topology": {"ring": {"stations": 7}}, "link": {"loss": 0.2}, "settle": 3}
    results = [
        slotmesh.sim(Path("s.toml"), link=link, protocol=protocol, settle=3),
        slotmesh.sim("s.toml", set={"link.delay": 0.5, "protocol.gamma": 1.2, "settle": 3}),
        slotmesh.sim(tables, link=link, protocol=protocol),
    ]
    assert [result.fingerprint for result in results] == [expected] * 3
    assert list(results[0].graph) == list("0123456")
    assert slotmesh.sim().fingerprint == command.json("sim")["fingerprint"]


def test_events_and_receivers_take_the_users_ids():
    graph = nx.grid_2d_graph(2, 3)
    events = [
        {"cycle": 5, "link_up": ((0, 0), (1, 2))},
        {"cycle": 6, "leave": (0, 1)},
        {"cycle": 7, "join": {"station": (9, 9), "peers": [(0, 2)]}},
        {"cycle": 8, "scramble": (1, 1)},
        {"cycle": 9, "scramble": [(1, 1), (9, 9)]},
        {"cycle": 9, "receivers": {"station": (1, 1), "to": [(1, 0)]}},
        {"cycle": 10, "scramble": True},
    ]
    result = slotmesh.sim(graph, events=events, traffic={"receivers": {(1, 0): [(0, 0)]}})
    assert result.absent == [(0, 1)]
    assert result.graph.has_edge((0, 0), (1, 2)) and result.graph.has_edge((9, 9), (0, 2))
    receivers = result.stations["receivers"].to_dict()
    assert (receivers[1, 0], receivers[1, 1]) == ([(0, 0)], [(1, 0)])
    assert set(result.changes["cycle"]) == set(range(5, 11))


def test_a_table_may_be_longer_than_a_command_line():
    graph = nx.path_graph(20_000)
    schedule = {station: f"{station % 4:02b}" for station in graph}
    result = pickle.loads(pickle.dumps(slotmesh.sim(graph, schedule=schedule)))
    assert (result.protocol, result.colliding) == ("fixed", 0)
    assert result.stations["slot"].to_dict() == schedule
