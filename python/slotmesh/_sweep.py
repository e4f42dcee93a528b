"""What `sweep` gives."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from ._ids import Ids
from ._settings import takes_id

if TYPE_CHECKING:
    from pandas import DataFrame

# How slotmesh writes a number or a truth value. Other text, such as 007, must stay as it is.
_VALUE = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[-+]?[0-9]+)?|true|false")


class Sweep:
    """A grid of runs. A notebook shows its first plot."""

    def __init__(self, files: Mapping[str, bytes], ids: Ids) -> None:
        self._files, self._ids = dict(files), ids

    def __repr__(self) -> str:
        return f"Sweep(plots={list(self.plots)})"

    def _repr_svg_(self) -> str | None:
        return self.plots.get("throughput") or next(iter(self.plots.values()), None)

    @cached_property
    def runs(self) -> DataFrame:
        """A row for each run: the varied keys, the seed, and the figures."""
        return self._frame("runs.csv", "seed")

    @cached_property
    def summary(self) -> DataFrame:
        """A row for each combination and figure, with its statistics over the seeds."""
        return self._frame("summary.csv", "figure")

    @cached_property
    def plots(self) -> dict[str, str]:
        """As SVG, by name."""
        pictures = sorted(name for name in self._files if name.endswith(".svg"))
        return {
            it.removesuffix(".svg"): self._files[it].decode(errors="replace") for it in pictures
        }

    def _frame(self, name: str, after_keys: str) -> DataFrame:
        from . import _frames

        content = self._files.get(name, b"")
        table = csv.DictReader(io.StringIO(content.decode("utf-8-sig", "replace"), newline=""))
        columns, rows = list(table.fieldnames or ()), list(table)
        keys = columns[: columns.index(after_keys)] if after_keys in columns else []
        stations = [key for key in keys if takes_id(key)]
        text = [key for key in keys if not all(_VALUE.fullmatch(it[key] or "") for it in rows)]
        text = [key for key in [*text, "fingerprint"] if key not in stations]
        return _frames.from_csv(name, content, self._ids, text, stations)
