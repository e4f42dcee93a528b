"""What `sim`, `run`, `inspect` and `check` give."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import InputError, extra
from ._ids import Ids

if TYPE_CHECKING:
    import networkx
    from pandas import DataFrame

_COLLISION = ("sender", "spoiler", "receiver", "cause")
_RECEPTION = ("sender", "receiver", "signal", "sinr", "channel", "slot")
#: The files that `--trace` adds.
TRACES = ("states.csv", "collisions.csv", "packets.csv")


class _Record:
    """Each field of a command's JSON is an attribute."""

    def __init__(self, text: bytes, ids: Ids) -> None:
        self._ids = ids
        self._fields: dict[str, Any] = ids.parse(text)

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["_fields"][name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no field {name!r}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, with your own ids."""
        return dict(self._fields)

    def _frame(self, field: str, columns: tuple[str, ...]) -> DataFrame:
        from . import _frames

        return _frames.from_records(self._fields.get(field, ()), columns)

    def _shown(self, *names: str) -> str:
        fields = ", ".join(f"{name}={self._fields.get(name)!r}" for name in names)
        return f"{type(self).__name__}({fields})"


class Facts(_Record):
    """A network in figures."""

    station_count: int
    link_count: int
    chordal: bool | None
    notes: list[str]

    def __repr__(self) -> str:
        return self._shown("station_count", "link_count", "degrees", "throughput_bounds", "chordal")


class _Judged(_Record):
    station_count: int
    #: The stations that collide.
    colliding: int
    #: The part of the cycle in which a station receives, averaged over all.
    throughput: float

    @cached_property
    def collisions(self) -> DataFrame:
        """Who collides with whom, and where."""
        return self._frame("collisions", _COLLISION)

    @cached_property
    def spoilt(self) -> DataFrame:
        """Under a physical radio: the receptions that fail, with their SINR."""
        return self._frame("spoilt", _RECEPTION)


class Verdict(_Judged):
    """What `check` found. It is true if nothing collides."""

    def __bool__(self) -> bool:
        return self.colliding == 0

    def __repr__(self) -> str:
        return self._shown("station_count", "colliding", "throughput")


class Result(_Judged):
    """The last cycle of a run, and its history. A notebook shows its map."""

    protocol: str
    seed: int
    cycles: int
    ending: str
    converged_at: int | None
    mean_throughput: float
    fingerprint: str

    def __init__(self, text: bytes, tables: Mapping[str, bytes], ids: Ids) -> None:
        # The stations come last, and parsing them takes longer than many a run.
        figures = text[: text.rindex(b'"stations":')].rstrip(b", \n") + b"}"
        super().__init__(figures, ids)
        self._fields.setdefault("data", None)
        self._text, self._tables = text, dict(tables)

    def __repr__(self) -> str:
        return self._shown(
            "protocol", "station_count", "cycles", "converged_at", "colliding", "throughput"
        )

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def to_svg(self) -> str:
        """The map: stations coloured by slot, their links, and what collides."""
        return _native.draw(self._text)

    def to_json(self) -> str:
        """As `result.json` has it, in which ids are text."""
        return self._text.decode()

    def to_dict(self) -> dict[str, Any]:
        return {**self._fields, "stations": self._stations}

    @cached_property
    def _stations(self) -> list[dict[str, Any]]:
        stations: list[dict[str, Any]] = self._ids.parse(self._text)["stations"]
        return stations

    @cached_property
    def stations(self) -> DataFrame:
        """A row for each station, by id. `slot` and `channel` are its guaranteed ones."""
        from . import _frames

        frame = _frames.from_records(map(_attributes, self._stations), ("id", "slot", "channel"))
        return _frames.indexed(frame.astype({"channel": "Int64"}), "id")

    @cached_property
    def slots(self) -> DataFrame:
        """A row for each slot that a station holds. `start` and `length` are parts of a cycle."""
        from . import _frames

        rows = []
        for station in self._stations:
            unicast = station.get("unicast", {}).get("slots", [])
            for place, state in enumerate(station["slots"] + unicast):
                length = 0.5 ** len(state["slot"])
                span = {"start": int(state["slot"] or "0", 2) * length, "length": length}
                is_unicast = place >= len(station["slots"])
                rows.append({"station": station["id"], **state, **span, "unicast": is_unicast})
        columns = ("station", "channel", "slot", "start", "length", "unicast")
        return _frames.from_records(rows, columns)

    @cached_property
    def history(self) -> DataFrame:
        """A row for each cycle, by its number. It is empty where there is no `cycles.csv`."""
        from . import _frames

        frame = _frames.from_csv("cycles.csv", self._tables.get("cycles.csv", b""), self._ids)
        return frame.set_index("cycle") if "cycle" in frame else frame

    @cached_property
    def flows(self) -> DataFrame:
        """A row for each flow. `from` is null for every station, and `to` for a broadcast."""
        return self._frame("flows", ("from", "to", "offered", "delivered"))

    @cached_property
    def changes(self) -> DataFrame:
        """How the network took each change."""
        return self._frame("changes", ("cycle", "change", "cycles_to_recover", "moved"))

    @cached_property
    def faults(self) -> DataFrame:
        """What befell the stations' processes."""
        return self._frame("faults", ("cycle", "station", "kind"))

    def trace(self, kind: str = "states") -> DataFrame:
        """Each cycle's `states`, `collisions` or `packets`, of a run with `trace=True`."""
        from . import _frames

        name = f"{kind}.csv"
        if name not in TRACES:
            raise InputError(f"there is no trace of {kind!r}; use states, collisions or packets")
        if TRACES[0] not in self._tables:
            raise InputError("this result has no trace; run it with trace=True")
        slots = ("slot", "extra_slots", "unicast_slots")
        stations = ("station", "source", "sender", "spoiler", "receiver")
        return _frames.from_csv(name, self._tables.get(name, b""), self._ids, slots, stations)

    @cached_property
    def graph(self) -> networkx.Graph[Hashable]:
        """The last network. Its nodes have the columns of `stations`, and `pos` if it is known."""
        with extra("graphs"):
            import networkx

        graph: networkx.Graph[Hashable] = networkx.Graph()
        for station in self._stations:
            attributes = _attributes(station)
            del attributes["id"], attributes["peers"]
            if position := station.get("position"):
                attributes["pos"] = tuple(position[:2])
            graph.add_node(station["id"], **attributes)
        graph.add_edges_from((it["id"], peer) for it in self._stations for peer in it["peers"])
        return graph


def _attributes(station: Mapping[str, Any]) -> dict[str, Any]:
    """Lists of slots are as a scenario's `[schedule]` has them."""

    def texts(states: list[dict[str, Any]]) -> list[str]:
        return [f"{it['channel']}:{it['slot']}" if it["channel"] else it["slot"] for it in states]

    guaranteed = next(iter(station["slots"]), {"channel": None, "slot": None})
    row = {**station, **guaranteed, "slots": texts(station["slots"])}
    row.setdefault("overhears", [])
    row.setdefault("unknown", False)
    if unicast := station.get("unicast"):
        row["unicast"] = {"to": unicast["to"], "slots": texts(unicast["slots"])}
    row.update(zip("xyz", row.pop("position", ()), strict=False))
    return row
