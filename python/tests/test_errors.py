"""Bad input raises the command line's message."""

import subprocess
import sys
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
import slotmesh

LINE = nx.path_graph(3)
ENDLESS = {}
ENDLESS["a"] = ENDLESS


@pytest.mark.parametrize(
    ("path", "keywords", "options"),
    [
        ("missing.edges", {}, []),
        ("bad.toml", {}, []),
        (None, {"protocol": "clam"}, ["--protocol=clam"]),
        (None, {"loss": 2}, ["--loss=2"]),
        (None, {"cycels": 2}, ["--cycels=2"]),
        (None, {"link": {"los": 0.1}}, ["--set=link.los=0.1"]),
        (None, {"flows": [{"to": "x", "rate": 1}]}, ['--set=flows=[{to="x",rate=1}]']),
    ],
)
@pytest.mark.parametrize("name", ["sim", "run", "sweep"])
def test_the_message_is_the_command_lines(command, name, path, keywords, options):
    Path("bad.toml").write_text("seed = 1\ncycles = -4\n")
    refused = command(name, *filter(None, [path]), *options)
    with pytest.raises(slotmesh.InputError) as caught:
        getattr(slotmesh, name)(path, **keywords)
    assert refused.returncode == 2 and len(str(caught.value)) > 20
    assert refused.stderr.startswith(f"error: {caught.value}\n")


@pytest.mark.parametrize("call", [slotmesh.sim, slotmesh.parallel_env])
@pytest.mark.parametrize(
    ("network", "keywords", "message"),
    [
        (nx.Graph(), {}, "^graph.json: .* no stations"),
        ([], {"range": 1}, "^positions.csv: "),
        ([(0, 0), (1, 1)], {}, "range"),
        ([(0, 0), (1, float("nan"))], {"range": 1}, "^positions.csv: line 3"),
        ([(0, 0), (1,)], {"range": 1}, "station 1 is at"),
        ([(0, 0, 0, 0)], {"range": 1}, "one, two or three numbers"),
        ([None], {"range": 1}, "one, two or three numbers"),
        (pd.DataFrame({"a": [1]}), {}, "no positions"),
        (pd.DataFrame({"x": [1, 2]}, index=[5, 5]), {}, "station 5 is listed twice"),
        (3.5, {}, "this float is no network"),
        ("a\0b", {}, "no option or path can hold"),
        (LINE, {"seed": object()}, "`seed`: this object is no value"),
        (LINE, {"seed": -1}, "seed|-1"),
        (LINE, {"loss": float("nan")}, "loss"),
        (LINE, {"cycles": True}, "value is required"),
        (LINE, {"help": True}, "command line alone"),
        (LINE, {"link": ENDLESS}, "holds itself"),
        (LINE, {"events": [{"cycle": 2, "leave": 9}]}, "`9`"),
        (LINE, {"events": [{"cycle": 2, "leave": [1]}]}, "no station's id"),
    ],
)
def test_bad_input_says_what_is_wrong(call, network, keywords, message):
    with pytest.raises(slotmesh.InputError, match=message):
        call(network, **keywords)


@pytest.mark.parametrize(
    "content",
    [
        "",
        '{"format": 99, "stations": []}',
        '{"format": 1, "stations": [{"id": "a", "slots": [], "peers": ["b"]}]}',
        '{"format": 1, "stations": [{"id": "a", "slots": [{"channel": 0, "slot": 11}]}]}',
    ],
)
def test_load_refuses_what_export_refuses(command, content):
    Path("result.json").write_text(content)
    with pytest.raises(slotmesh.InputError) as caught:
        slotmesh.load("result.json")
    assert command("export", "result.json", "--format=csv").stderr == f"error: {caught.value}\n"


def test_a_warning_of_the_command_is_one_of_python():
    for call in [slotmesh.sim, slotmesh.parallel_env]:
        with pytest.warns(slotmesh.ScenarioWarning, match="memory"):
            call(LINE, loss=0.5, protocol={"memory": 1}, cycles=5)


def test_a_failure_keeps_the_cycles_before_it():
    with pytest.raises(slotmesh.RunError, match="/dev/full") as caught:
        slotmesh.sim(LINE, pcap="/dev/full")
    assert caught.value.result.station_count == 3


def test_only_what_uses_a_library_needs_it():
    script = """
import sys
sys.modules.update(dict.fromkeys(["pandas", "networkx", "numpy", "pettingzoo", "gymnasium"]))
import slotmesh
result = slotmesh.sim([(0, 0), (1, 0)], range=1)
print(result.throughput, result.to_svg()[:4])
for use in [lambda: result.stations, lambda: result.graph, slotmesh.parallel_env]:
    try:
        use()
    except ModuleNotFoundError as error:
        print(str(error).split()[-1])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["0.5", "<svg", "[frames]", "[graphs]", "[agents]"]
