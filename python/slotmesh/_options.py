"""Keywords as the arguments of a command."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

from . import _settings
from ._errors import InputError
from ._ids import Ids
from ._network import File, Network
from ._result import Result

#: A file stands for its path, after the text that goes before that.
Argument = str | tuple[str, File]

# The scenario's keys that no option has, and `full`, which an option can only turn on.
_KEYS = {"topology", "traffic", "link", "motion", "data", "flows", "events", "unicast"}
_KEYS |= {"settle", "full"}
# They would change what the command prints.
_REFUSED = {"json", "help", "version", "dry_run", "quiet", "log_format"}


def arguments(network: Network, keywords: Mapping[str, Any]) -> list[Argument]:
    """The input is the last of them, after `--`."""
    ids, found = network.ids, list[Argument]()
    for key, value in network.tables.items():
        found += _set(str(key), value, ids)
    for key, value in keywords.items():
        if value is not None:
            found += _keyword(key, value, ids)
    found.append("--")
    if network.input is not None:
        found.append(("", network.input) if isinstance(network.input, File) else network.input)
    return found


def _keyword(key: str, value: Any, ids: Ids) -> Iterator[Argument]:
    option = "--" + key.replace("_", "-")
    if key.replace("-", "_") in _REFUSED:
        raise InputError(f"`{key}` is an option of the command line alone; leave it out")
    if key == "schedule" and isinstance(value, Result):
        yield "--schedule=", _as_file(value)
    elif key == "set" and isinstance(value, Mapping):
        for dotted, item in value.items():
            yield from _set(str(dotted), item, ids)
    elif key == "vary" and isinstance(value, Mapping):
        yield from (_vary(str(dotted), values, ids) for dotted, values in value.items())
    elif key in _KEYS or "." in key or isinstance(value, Mapping):
        yield from _set(key, value, ids)
        if key == "schedule":
            yield from _set("protocol.name", "fixed", ids)
    else:
        for item in value if _settings.is_list(value) else [value]:
            given = _settings.scalar(key, item)
            if isinstance(given, bool):
                yield from [option] * given
            else:
                yield f"{option}={given}"


def _set(key: str, value: Any, ids: Ids) -> Iterator[str]:
    return (f"--set={assignment}" for assignment in _settings.assignments(key, value, ids))


def _vary(key: str, values: Any, ids: Ids) -> str:
    if not _settings.is_list(values):
        raise InputError(f"`vary`: give `{key}` a list of values")
    path = tuple(key.split("."))
    return f"--vary={key}=" + ",".join(_settings.toml(path, value, ids) for value in values)


def stated(result: Any, ids: Ids) -> Argument:
    """The RESULT of `check`."""
    if isinstance(result, Result):
        return "", _as_file(result)
    if isinstance(result, Mapping):
        return "", File("result.json", _schedule(result, ids))
    if isinstance(result, str | bytes | os.PathLike):
        return os.fsdecode(result)
    raise InputError(
        f"this {type(result).__name__} is no schedule; give a result, its path, or slots by station"
    )


def _as_file(result: Result) -> File:
    return File("result.json", result.to_json().encode())


def _schedule(slots: Mapping[Any, Any], ids: Ids) -> bytes:
    def state(text: object) -> dict[str, object]:
        if not isinstance(text, str):
            raise InputError(f'{text!r} is no slot; write it as text, such as "01" or "2:01"')
        channel, _, slot = text.rpartition(":")
        return {"channel": int(channel) if channel.isdecimal() else channel or 0, "slot": slot}

    def station(own: Any, held: Any) -> dict[str, object]:
        each = held if _settings.is_list(held) else [held]
        return {"id": ids.text(own), "slots": [state(text) for text in each]}

    stations = [station(*item) for item in slots.items()]
    return json.dumps({"format": 1, "stations": stations}).encode()
