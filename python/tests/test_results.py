"""Frames, pictures, and the other commands."""

import datetime
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
import slotmesh

STORED = Path(__file__).parents[2] / "tests"
LINE = nx.path_graph("abcd")
SLOTS = {"a": "011001", "b": "00", "c": "10", "d": "11"}


def test_slots_stay_text_in_every_frame():
    made = slotmesh.sim(LINE, schedule=SLOTS, trace=True, out="out")
    for result in [made, slotmesh.load("out"), slotmesh.load("out/result.json")]:
        assert result.stations["slot"].to_dict() == SLOTS == dict(result.graph.nodes("slot"))
        assert list(result.trace()["slot"][:4]) == list(SLOTS.values())
        assert result.slots.iloc[0].tolist() == ["a", 0, "011001", 25 / 64, 1 / 64, False]
        pd.testing.assert_frame_equal(result.history, made.history)


def test_the_whole_cycle_is_a_slot_of_no_bits():
    result = slotmesh.sim(nx.path_graph(2), schedule={0: "", 1: []}, trace=True)
    assert result.stations["slot"][0] == "" == result.trace()["slot"][0]
    assert pd.isna(result.stations["slot"][1])
    assert result.slots["length"].tolist() == [1]


def test_a_packet_takes_51_ms_down_the_line():
    flow = {"from": "a", "to": "d", "rate": 10, "size": 125, "arrivals": "periodic", "stop": 20}
    schedule = dict(zip("abcd", ["00", "01", "10", "11"], strict=True))
    cycle = datetime.timedelta(milliseconds=100)
    result = slotmesh.sim(LINE, schedule=schedule, flows=[flow], data={"cycle": cycle})
    assert result.flows["delay_mean"].tolist() == [pytest.approx(0.051)]
    assert result.data["delivered"] == 20 == result.stations["data_delivered"]["a"]


def test_frames_without_rows_have_their_columns():
    result = slotmesh.sim(LINE)
    assert result.flows.empty and "delivered" in result.flows
    assert result.collisions.empty and "spoiler" in result.collisions
    assert result.data is None


def test_a_result_is_a_schedule():
    claimed = slotmesh.sim(LINE, protocol="claim", channels=2)
    for schedule in [claimed, claimed.stations["slots"].to_dict()]:
        assert slotmesh.sim(LINE, schedule=schedule, channels=2).throughput == claimed.throughput
        assert slotmesh.check(LINE, schedule, channels=2).throughput == claimed.throughput


def test_check_names_the_collision():
    verdict = slotmesh.check(nx.path_graph(3), {0: "0", 1: "1", 2: ["0"]})
    assert not verdict
    assert verdict.collisions.to_numpy().tolist() == [[0, 2, 1, "hidden_terminal"]]


def test_inspect_gives_facts_or_a_central_schedule():
    star = nx.relabel_nodes(nx.star_graph(4), {0: ("the", "hub")})
    facts = slotmesh.inspect(star)
    assert (facts.hub, facts.degrees["max"], facts.chordal) == (("the", "hub"), 4, True)
    central = slotmesh.inspect(star, schedule="elimination")
    assert list(central.graph) == list(star) and slotmesh.check(star, central)
    assert central.history.empty and "5 stations" in central.to_svg()
    assert slotmesh.inspect({"topology": {"ring": {"stations": 5}}}).link_count == 5


def test_the_picture_has_every_station_and_no_markup_of_the_users():
    graph = nx.cycle_graph(["<script>", "b&c", "d"])
    picture = ElementTree.fromstring(slotmesh.sim(graph, cycles=1)._repr_svg_())
    titles = [title.text for title in picture.iterfind(".//{*}title")]
    assert [title.split(":")[0] for title in titles] == list(graph)
    assert all(title.endswith("collides") for title in titles)


def test_a_sweep_gives_the_command_lines_tables(command):
    nx.write_graphml(LINE, "line.graphml")
    grid = ["--vary=protocol.name=vote,claim", "--vary=link.loss=0,0.2", "--seeds=2"]
    command("sweep", "line.graphml", *grid, "--baseline=reclaim", "--out=out")
    vary = {"protocol.name": ["vote", "claim"], "link.loss": (0, 0.2)}
    made, stored = (
        slotmesh.sweep(LINE, vary=vary, seeds=2, baseline=["reclaim"]),
        slotmesh.load("out"),
    )
    pd.testing.assert_frame_equal(made.runs, stored.runs)
    pd.testing.assert_frame_equal(made.summary, stored.summary)
    assert made.runs["link.loss"].tolist() == [0, 0, 0.2, 0.2] * 2
    assert made.runs["fingerprint"][0] == slotmesh.sim(LINE).fingerprint
    assert made._repr_svg_() == stored.plots["throughput"]


def test_shards_add_up_to_the_sweep():
    with pytest.raises(slotmesh.InputError, match="needs `out`"):
        slotmesh.sweep(LINE, shard="0/2")
    for shard in ["0/2", "1/2"]:
        assert slotmesh.sweep(LINE, shard=shard, out="out").runs.empty
    pd.testing.assert_frame_equal(slotmesh.sweep(LINE, out="out").runs, slotmesh.sweep(LINE).runs)


def test_a_sweep_keeps_varied_ids_and_text():
    ids = ["007", (1, 2), "=3"]
    flows = [{"name": "x", "to": "007", "rate": 1, "stop": 5}]
    vary = {"flows.0.to": ids, "flows.0.name": ["01", "1"]}
    runs = slotmesh.sweep(nx.path_graph(ids), flows=flows, vary=vary, seeds=1).runs
    assert list(runs["flows.0.to"][::2]) == ids
    assert list(runs["flows.0.name"][:2]) == ["01", "1"]


def test_a_folder_repeats_on_the_command_line_and_opens_with_the_users_ids(command):
    graph = nx.grid_2d_graph(2, 2)
    result = slotmesh.sim(graph, out=Path("out"))
    assert command.json("sim", "out/scenario.toml")["fingerprint"] == result.fingerprint
    assert list(slotmesh.load("out").graph) == [str(node) for node in graph]
    assert slotmesh.load("out", graph).to_dict() == result.to_dict()


def test_what_earlier_releases_stored_opens():
    folders = [file.parent for file in STORED.rglob("result.json")]
    assert len(folders) > 3
    for result in map(slotmesh.load, folders):
        assert len(result.stations) == len(result.graph) == result.station_count
        assert result.to_svg().count('class="station') == result.station_count
    assert len(slotmesh.load(STORED / "released/run").history) == 30
    assert len(slotmesh.load(STORED / "released/sweep").runs) == 4
