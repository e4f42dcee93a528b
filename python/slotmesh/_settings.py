"""Python values as the `KEY=VALUE` of `--set`, with the user's ids as text."""

import datetime
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ._errors import InputError
from ._ids import Ids

Path = tuple[str, ...]

_DEEPEST = 16
# The tables whose keys are ids.
_BY_STATION = {("schedule",), ("unicast",), ("traffic", "receivers"), ("radio", "powers")}
# The keys that take one id, and those that take several.
_ONE = {"from", "to", "station", "leave", "join", "scramble"}
_SEVERAL = {"link_up", "link_down", "one_way_up", "one_way_down", "partition", "peers"}
# A table with a choice of models is replaced, since each has other keys.
_WHOLE = {*_BY_STATION, ("radio", "path_loss")}


def assignments(key: str, value: Any, ids: Ids) -> Iterator[str]:
    """A table comes key by key, so that it adds to a scenario file's."""
    path = tuple(key.split("."))
    if isinstance(value, Mapping) and value and path not in _WHOLE and len(path) <= _DEEPEST:
        for inner, item in value.items():
            yield from assignments(f"{key}.{inner}", item, ids)
    elif value is not None:
        yield f"{key}={toml(path, value, ids)}"


def takes_id(key: str) -> bool:
    return key.rpartition(".")[2] in _ONE


def toml(path: Path, value: Any, ids: Ids) -> str:
    """The value of the scenario's key at `path`."""
    if len(path) > _DEEPEST:
        raise InputError(f"`{path[0]}`: its value is nested too deeply, or holds itself")
    if isinstance(value, Mapping):
        return _table(path, value, ids)
    if _takes_several(path, value, ids) and is_list(value):
        return _list(_text(ids.text(station)) for station in _in_order(value))
    if path[-1] in _ONE and path[-2:] != ("move", "to") and not isinstance(value, bool):
        return _text(ids.text(value))
    if path[:-1] == ("schedule",) and isinstance(value, str):
        value = [value]
    if is_list(value):
        return _list(toml((*path, "*"), item, ids) for item in _in_order(value))
    value = scalar(".".join(path), value)
    return _text(value) if isinstance(value, str) else str(value).lower()


def scalar(key: str, value: Any) -> bool | int | float | str:
    """Takes NumPy's numbers, paths and spans of time too."""
    if isinstance(value, datetime.timedelta):
        return f"{value // datetime.timedelta(microseconds=1)}us"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    plain = value.item() if getattr(value, "ndim", None) == 0 else value
    if isinstance(plain, bool | int | float | str):
        return plain
    raise InputError(f"`{key}`: this {type(value).__name__} is no value for it")


def is_list(value: object) -> bool:
    is_other = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not is_other


def _takes_several(path: Path, value: object, ids: Ids) -> bool:
    if path[-1] == "scramble":
        return value not in ids
    lists_receivers = path[-1] == "to" and (path[-2:-1] == ("receivers",) or path[0] == "unicast")
    return lists_receivers or path[-1] in _SEVERAL or path[:-1] == ("traffic", "receivers")


def _in_order(items: Any) -> Iterable[Any]:
    return sorted(items, key=repr) if isinstance(items, set | frozenset) else list(items)


def _table(path: Path, table: Mapping[Any, Any], ids: Ids) -> str:
    def entry(key: Any, value: Any) -> str:
        name, inner = (ids.text(key), "*") if path in _BY_STATION else (str(key), str(key))
        return f"{_text(name)}={toml((*path, inner), value, ids)}"

    return "{" + ",".join(entry(*item) for item in table.items() if item[1] is not None) + "}"


def _list(items: Iterable[str]) -> str:
    return "[" + ",".join(items) + "]"


def _text(text: str) -> str:
    """JSON's escapes are TOML's, but for the one control character that it leaves alone."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
