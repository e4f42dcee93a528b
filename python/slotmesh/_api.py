"""One function for each command."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _command, _native, _network, _options
from ._errors import InputError
from ._ids import Ids
from ._network import File, Source
from ._result import TRACES, Facts, Result, Verdict
from ._sweep import Sweep

if TYPE_CHECKING:
    from .env import SlotEnv


def sim(network: Source = None, **keywords: Any) -> Result:
    """Runs a network in memory.

    `network` is a NetworkX graph, positions, the path of a topology file or a scenario, or a
    scenario's tables as a dict. Without one it is the built-in network.

    The keywords are the options of `slotmesh sim`, such as `protocol="claim"`, `range=8.2` and
    `out="results"`, and the scenario's tables, such as `radio={"threshold": 10}` and
    `flows=[{"to": sink, "rate": 5}]`.
    """
    return _session("sim", network, keywords)


def run(network: Source = None, **keywords: Any) -> Result:
    """As `sim`, with one process for each station. In lock-step the result is the same."""
    return _session("run", network, keywords)


def _session(command: str, source: Source, keywords: dict[str, Any]) -> Result:
    network, traces = _network.read(source, keywords), bool(keywords.get("trace"))
    with _out_folder(keywords, needed=traces) as out:
        reply = _command.call(command, ["--json", *_options.arguments(network, keywords)])
        tables = _read(out, TRACES) if out and traces else {}
    tables["cycles.csv"], brace, rest = reply.output.partition(b"{")
    if reply.failure is None:
        return Result(brace + rest, tables, network.ids)
    if rest.endswith(b"}\n"):
        reply.failure.result = Result(brace + rest, tables, network.ids)
    raise reply.failure


def sweep(network: Source = None, **keywords: Any) -> Sweep:
    """Runs a grid of settings on many seeds.

    `network` may also be a sweep file. `vary={"link.loss": [0, 0.1]}` and `seeds=10` give the grid.
    With `out`, the files stay, and the same call resumes a sweep that was stopped.
    """
    if keywords.get("shard") and keywords.get("out") is None:
        raise InputError("a shard needs `out`, the folder that all shards share")
    given = _network.read(network, keywords)
    with _out_folder(keywords, needed=True):
        _command.call("sweep", _options.arguments(given, keywords)).checked()
        return _read_sweep(Path(keywords["out"]), given.ids)


@overload
def inspect(network: Source, *, schedule: None = None, **keywords: Any) -> Facts: ...
@overload
def inspect(network: Source, *, schedule: str, **keywords: Any) -> Result: ...
def inspect(network: Source, *, schedule: str | None = None, **keywords: Any) -> Facts | Result:
    """A network's degrees, bounds and chordality, or with `schedule` a central schedule."""
    given = _with_input(network, keywords)
    arguments = _options.arguments(given, {**keywords, "schedule": schedule})
    output = _command.call("inspect", ["--json", *arguments]).checked()
    return Facts(output, given.ids) if schedule is None else Result(output, {}, given.ids)


def check(
    network: Source, result: Result | str | os.PathLike[str] | Mapping[Any, Any], **keywords: Any
) -> Verdict:
    """Judges a schedule on a network: a result, its path, or slots such as `{"a": ["0", "11"]}`."""
    given = _with_input(network, keywords)
    arguments = ["--json", *_options.arguments(given, keywords), _options.stated(result, given.ids)]
    return Verdict(_command.call("check", arguments).checked(), given.ids)


def load(path: str | os.PathLike[str], network: Source = None) -> Any:
    """Opens the folder of a run or its `result.json` as a `Result`, or a sweep's as a `Sweep`.

    Files have ids as text. With the graph or the positions as `network`, they are your own again.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"this {type(path).__name__} is no path; give a folder or a result.json")
    place, ids = Path(path), _network.read(network, {}).ids
    if os.path.isfile(place / "runs.csv") and not os.path.exists(place / "result.json"):
        return _read_sweep(place, ids)
    text = _native.read_result(place)
    folder = place if place.is_dir() else place.parent if place.name == "result.json" else None
    return Result(text, _read(folder, ["cycles.csv", *TRACES]) if folder else {}, ids)


def parallel_env(network: Source = None, **keywords: Any) -> SlotEnv:
    """A PettingZoo environment in which each station is an agent. See `slotmesh.env.SlotEnv`."""
    from .env import SlotEnv

    return SlotEnv(network, **keywords)


def _with_input(source: Source, keywords: Mapping[str, Any]) -> _network.Network:
    """For the commands that require a file. An empty scenario takes its tables from options."""
    network = _network.read(source, keywords)
    if network.input is None:
        network.input = File("scenario.toml", b"")
    return network


@contextmanager
def _out_folder(keywords: dict[str, Any], needed: bool) -> Iterator[Path | None]:
    """The `out` among `keywords`. If one is `needed` and there is none, it adds one for a while."""
    out = keywords.get("out")
    if out is not None and not isinstance(out, str | os.PathLike):
        raise InputError(f"`out`: this {type(out).__name__} is no path; give a folder")
    if out is not None or not needed:
        yield None if out is None else Path(out)
        return
    with tempfile.TemporaryDirectory(prefix="slotmesh-") as folder:
        keywords["out"] = folder
        yield Path(folder)


def _read(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    try:
        return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    except OSError as error:
        raise InputError(f"{error.filename}: cannot read it: {error.strerror}") from None


def _read_sweep(folder: Path, ids: Ids) -> Sweep:
    plots = [plot.name for plot in folder.glob("*.svg")]
    return Sweep(_read(folder, ["runs.csv", "summary.csv", *plots]), ids)
