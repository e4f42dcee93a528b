"""JSON records and CSV files as frames, in which text stays text and ids are the user's."""

from __future__ import annotations

import io
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from ._errors import InputError, extra
from ._ids import FIELDS, Ids

with extra("frames"):
    import pandas


def from_records(records: Iterable[Mapping[str, Any]], columns: Sequence[str]) -> pandas.DataFrame:
    """`columns` come first, and are there even without a row. Nested fields are joined by `_`."""
    rows = [_flat(record) for record in records]
    names = dict.fromkeys([*columns, *(name for row in rows for name in row)])

    def column(name: str) -> pandas.Series[Any]:
        values = [row.get(name) for row in rows]
        return _id_column(values) if name in FIELDS else pandas.Series(values, dtype=_type(values))

    return pandas.DataFrame({name: column(name) for name in names})


def _type(values: Sequence[object]) -> type | None:
    """A column of nothing but null is one of figures, such as delays where nothing arrived."""
    return float if values and all(value is None for value in values) else None


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            row.update(_flat(value, f"{prefix}{key}_"))
        else:
            row[prefix + key] = value
    return row


def _id_column(values: Sequence[Hashable]) -> pandas.Series[Any]:
    """Left to itself, pandas would make 1.0 of an id 1 that stands beside a null."""
    uniform = {type(value) for value in values} in ({int}, {str})
    return pandas.Series(values, dtype=None if uniform else object)


def indexed(frame: pandas.DataFrame, column: str) -> pandas.DataFrame:
    """An id that is a tuple stays one label."""
    index = pandas.Index(frame.pop(column), name=column, tupleize_cols=False)
    return frame.set_axis(index)


def from_csv(
    name: str, content: bytes, ids: Ids, text: Collection[str] = (), stations: Collection[str] = ()
) -> pandas.DataFrame:
    """The columns in `text` and `stations` are read as they stand, but for a spreadsheet's `'`."""
    if not content:
        return pandas.DataFrame()
    try:
        frame = pandas.read_csv(
            io.BytesIO(content),
            dtype=dict.fromkeys([*text, *stations], object),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except ValueError as error:
        raise InputError(f"{name}: not as slotmesh writes it: {error}") from None
    for column in frame.columns.intersection(list(text)):
        frame[column] = _texts(frame[column])
    for column in frame.columns.intersection(list(stations)):
        cells = _texts(frame[column])
        frame[column] = _id_column([ids.own(cell) if cell else None for cell in cells])
    return frame


def _texts(cells: pandas.Series[Any]) -> list[str]:
    return [cell.removeprefix("'") if isinstance(cell, str) else "" for cell in cells.tolist()]
