"""What a user gives for a network, as a file or as a scenario's tables."""

from __future__ import annotations

import csv
import io
import json
import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from ._errors import InputError, warn
from ._ids import Ids

if TYPE_CHECKING:
    import networkx
    import pandas
    from numpy.typing import ArrayLike

Source: TypeAlias = (
    "str | os.PathLike[str] | networkx.Graph[Any] | pandas.DataFrame | ArrayLike"
    " | Mapping[Any, Any] | None"
)

# The attributes of a graph's node that place it, beside `pos`.
_COORDINATES = ("x", "y", "z", "latitude", "longitude", "lat", "lon", "lng")


@dataclass(frozen=True)
class File:
    """One that is written for the length of a call."""

    name: str
    content: bytes


@dataclass
class Network:
    """With neither an input nor tables, it is the built-in one."""

    ids: Ids = field(default_factory=Ids)
    input: str | File | None = None
    tables: Mapping[str, Any] = field(default_factory=dict)


def read(source: Any, keywords: Mapping[str, Any]) -> Network:
    if source is None:
        return Network()
    if isinstance(source, str | bytes | os.PathLike):
        return Network(input=os.fsdecode(source))
    if _is_instance(source, "networkx", "Graph"):
        return (_asks_for_radio(keywords) and _from_places(source)) or _from_graph(source)
    if _is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source)
    if isinstance(source, Mapping):
        if source and all(_numbers(value) for value in source.values()):
            return _from_positions(list(source), source.values())
        return Network(tables=source)
    if isinstance(source, Sequence) or getattr(source, "ndim", 0) > 0:
        return _from_positions(range(len(source)), source)
    raise InputError(
        f"this {type(source).__name__} is no network; give a NetworkX graph, positions, "
        "the path of a file, or a scenario's tables"
    )


def _is_instance(value: object, module: str, name: str) -> bool:
    """Imports nothing: whoever has such a value has imported its module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _number(value: Any) -> float | None:
    try:
        return None if getattr(value, "ndim", 0) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None


def _numbers(value: Any) -> list[float]:
    """None of them, unless `value` is a row of numbers."""
    if isinstance(value, str | bytes | Mapping):
        return []
    try:
        return [float(number) for number in value]
    except (TypeError, ValueError, OverflowError):
        return []


def _asks_for_radio(keywords: Mapping[str, Any]) -> bool:
    tables = [keywords, keywords.get("set"), keywords.get("vary")]
    given = (item for table in tables if isinstance(table, Mapping) for item in table.items())
    return any(str(key).partition(".")[0] == "radio" and it is not None for key, it in given)


def _from_places(graph: networkx.Graph[Any]) -> Network | None:
    """Under a physical radio, links follow from positions. None unless all nodes have one."""
    nodes = [data for _, data in graph.nodes(data=True)]
    axes = [key for key in _COORDINATES if all(key in data for data in nodes)]
    if nodes and axes:
        return _from_positions(list(graph), ([data[key] for key in axes] for data in nodes), axes)
    if nodes and all("pos" in data for data in nodes):
        return _from_positions(list(graph), (data["pos"] for data in nodes))
    return None


def _from_graph(graph: networkx.Graph[Any]) -> Network:
    """As node-link data, in the order of the graph's nodes."""
    ids = Ids(graph)
    nodes = [{"id": ids.text(node), **_place(data)} for node, data in graph.nodes(data=True)]
    quoted = {node: json.dumps(ids.text(node)) for node in graph}
    edges = graph.edges()
    if graph.is_directed() or graph.is_multigraph():
        edges = graph.to_undirected(as_view=True).edges()
    if graph.is_directed() and not all(graph.has_edge(b, a) for a, b in graph.edges()):
        warn("each edge of the directed graph is a link both ways; one_way_down events undo that")
    links = ",".join([f"[{quoted[a]},{quoted[b]}]" for a, b in edges])
    text = f'{{"nodes":{json.dumps(nodes)},"links":[{links}]}}'
    return Network(ids, File("graph.json", text.encode()))


def _place(data: Mapping[Any, Any]) -> dict[str, object]:
    place: dict[str, object] = {key: _number(data[key]) for key in _COORDINATES if key in data}
    if "pos" in data:
        pos = _numbers(data["pos"])
        place["pos"] = [*pos, 0.0] if len(pos) == 1 else pos
    return place


def _from_frame(frame: pandas.DataFrame) -> Network:
    """The ids are its column `id`, or else its index."""
    named = [name for name in frame.columns if str(name).lower() in _COORDINATES]
    if not named:
        raise InputError("this frame has no positions; give it x and y, or latitude and longitude")
    own = frame["id"] if "id" in frame.columns else frame.index
    rows = frame[named].itertuples(index=False)
    return _from_positions(own.tolist(), rows, [str(name) for name in named])


def _from_positions(
    own: Sequence[Hashable], rows: Iterable[Any], axes: Sequence[str] | None = None
) -> Network:
    ids, text = Ids(own), io.StringIO()
    table = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for place, (station, row) in enumerate(zip(own, rows, strict=True)):
        point = _numbers(row) or _numbers([row])
        axes = axes or "xyz"[: len(point)]
        if not point or len(point) != len(axes):
            raise InputError(
                f"station {station!r} is at {row!r}; give all stations one, two or three numbers"
            )
        on_a_line = list(axes) == ["x"]
        if place == 0:
            table.writerow(["id", *axes, *["y"] * on_a_line])
        table.writerow([ids.text(station), *point, *[0.0] * on_a_line])
    return Network(ids, File("positions.csv", text.getvalue().encode()))
