"""The user's own ids, and the text by which the engine knows them."""

import json
from collections.abc import Hashable, Iterable
from typing import Any

from ._errors import InputError

#: The fields of the command's JSON that hold an id, or a list of them.
FIELDS = {"id", "station", "sender", "spoiler", "receiver", "from", "to", "hub"}
FIELDS |= {"peers", "receivers", "overhears", "absent"}

# Longer text could pass the engine's limit in bytes.
_LONGEST = 200


class Ids:
    """An id's text is `str(id)`. It is `station-N` where that is taken, or unfit for a file.

    Without `own` ids, the network is a file's or a scenario's, and all its ids are text.
    """

    def __init__(self, own: Iterable[Hashable] | None = None) -> None:
        self._has_own = own is not None
        self._texts: dict[Hashable, str] = {}
        self._ids: dict[str, Hashable] = {}
        for station in own if own is not None else ():
            if station in self._texts:
                raise InputError(f"station {station!r} is listed twice; give each one id")
            self._add(station)

    def __contains__(self, station: object) -> bool:
        try:
            return station in self._texts
        except TypeError:
            return False

    def text(self, station: Hashable) -> str:
        """An id that is new, as that of a station that joins, is kept too."""
        try:
            return self._texts[station]
        except TypeError:
            raise InputError(f"{station!r} is no station's id") from None
        except KeyError:
            if not self._has_own or (isinstance(station, str) and station in self._ids):
                return str(station)
            return self._add(station)

    def own(self, text: str) -> Hashable:
        return self._ids.get(text, text)

    def parse(self, text: bytes) -> Any:
        """The command's JSON, with the user's ids in it."""
        return json.loads(text, object_hook=self._restore if self._ids else None)

    def _restore(self, record: dict[str, Any]) -> dict[str, Any]:
        for key in FIELDS.intersection(record):
            value = record[key]
            record[key] = list(map(self.own, value)) if isinstance(value, list) else self.own(value)
        return record

    def _add(self, station: Hashable) -> str:
        text, number = str(station), len(self._ids)
        while text in self._ids or not _is_plain(text):
            text, number = f"station-{number}", number + 1
        self._texts[station], self._ids[text] = text, station
        return text


def _is_plain(text: str) -> bool:
    fits = 0 < len(text) <= _LONGEST and text.isprintable()
    return fits and text == text.strip() and text[0] not in "'\"#%"
