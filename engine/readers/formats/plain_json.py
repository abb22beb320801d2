"""JSON and JSON Lines: records, columns or nested lists, at any depth."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_cells, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import NoPoints, damage_reported, quoted
from hyperscope.engine.readers.formats import delimited
from hyperscope.engine.readers.formats.format import Format
from hyperscope.engine.readers.formats.named_arrays import POSITIONS, Array, array_offers
from hyperscope.engine.readers.tables.names import position_sets
from hyperscope.engine.readers.tables.table import Column, Offer, Table
from hyperscope.engine.readers.text.stream import Source, open_text

OPENING = r'\s*((```|//).*\n\s*)*(\{\s*"|\[\s*[\[\]{\d-])'
_MOST_TABLES = 200_000  # each costs far more memory than the few characters that make a list


class NotJson(InputError):
    """The text only starts as JSON does."""


def load_json(source: Source, progress: Progress) -> Any:
    """The document, or a list of those on its lines."""
    with open_text(source, progress) as text:
        content = re.sub(r"(?m)^[ \t]*(```|//).*", "", text.rest())  # code fences and comments
    with damage_reported(source.name, "JSON"):
        try:
            return json.loads(content)
        except json.JSONDecodeError as error:
            with suppress(json.JSONDecodeError):
                return [json.loads(line) for line in content.split("\n") if line.strip()]
            place = f"{source.name}, line {error.lineno}, character {error.colno}"
            raise NotJson(
                f"{place} is not valid JSON ({error.msg}). Correct it, or export it again."
            ) from error


def offers(source: Source, options: ReadOptions, progress: Progress) -> list[Offer]:
    try:
        document = load_json(source, progress)
    except NotJson:
        if "json" not in source.name.lower():  # a table may stand under a line of settings
            with suppress(InputError):
                found = delimited.offers(source, options, progress)
                if position_sets(found[0].header) and not any("{" in name for name in found[0].header):
                    return found
        raise
    parts: list[Array | Offer] = []
    with damage_reported(source.name, "JSON of points"):
        for part in _parts(source.name, "", document):
            progress(0.5)
            parts.append(part)
            if len(parts) > _MOST_TABLES:
                raise InputError(f"{source.name} holds too many lists. Export one record per point.")
    tables = [part for part in parts if isinstance(part, Offer)]
    if found := array_offers(source.name, [part for part in parts if isinstance(part, Array)], tables):
        return list(map(_doubted, found))
    raise NoPoints(
        f"{source.name} holds no list of points. Expected records with x and y, or pairs of numbers."
    )


def _doubted(offer: Offer) -> Offer:
    """Settings are JSON too, so numbers under some other key are not taken for points unasked."""
    if (
        position_sets(offer.header)
        or POSITIONS.search(offer.name)
        or re.fullmatch(r"(frames?/[\d*]+)?", offer.name)
    ):
        return offer
    return replace(offer, load=lambda: replace(offer.load(), doubt="nothing in it is named as positions."))


def _parts(file: str, path: str, value: Any) -> Iterator[Array | Offer]:
    """The lists of numbers and the tables in a value, named by the keys that lead to them."""
    if isinstance(value, dict) and (rows := _pandas_rows(value)) is not None:
        value = rows
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _parts(file, f"{path}/{key}".lstrip("/"), member)
    elif isinstance(value, list) and value:
        if all(isinstance(record, dict) for record in value) and not _holds_points(value[0]):
            records = [dict(flattened(record)) for record in value]
            names = tuple(dict.fromkeys(key for record in records for key in record))
            source = f"{file}, {quoted(path)}" if path else file
            if names:
                yield Offer(
                    path, partial(_table, source, names, records), names, 2 * bool(position_sets(names))
                )
        elif (array := _as_array(value)) is not None:
            yield Array(path, array.shape, array.dtype, lambda: array)
        else:  # frames with different numbers of points
            for index, member in enumerate(value):
                yield from _parts(file, f"{path or 'frame'}/{index}", member)


def _pandas_rows(value: dict[str, Any]) -> list[dict[str, Any]] | None:
    """Records from the layouts "split", "columns" and "index" of pandas' `to_json`."""
    if isinstance(value.get("columns"), list) and isinstance(value.get("data"), list):
        return [dict(zip(map(str, value["columns"]), row, strict=True)) for row in value["data"]]
    members = list(value.values())
    if len(members) < 2 or not all(
        isinstance(member, dict) and not _holds_points(member) for member in members
    ):
        return None
    if position_sets(list(value)):
        return [{name: column.get(row) for name, column in value.items()} for row in members[0]]
    return members if position_sets(list(members[0])) else None


def _holds_points(record: dict[str, Any]) -> bool:
    """Whether a record is a frame rather than a point, which may have an outline but has a position too."""
    has_lists = any(
        isinstance(v, list) and (len(v) > 4 or (v and isinstance(v[0], list | dict))) for v in record.values()
    )
    return has_lists and not position_sets([key for key, _ in flattened(record)])


def flattened(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each number and text in a record. A list of two or three numbers is a vector."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key} ")
        elif not isinstance(value, list):
            yield prefix + key, value
        elif len(value) in (2, 3) and all(type(number) in (int, float) for number in value):
            stem = "" if key.lower() in ("xy", "xyz") else f"{key} "
            yield from zip((prefix + stem + axis for axis in "xyz"), value, strict=False)


def _as_array(value: list[Any]) -> Column | None:
    if all(isinstance(text, str) for text in value):
        return np.array(value, dtype="U64")
    with suppress(ValueError, TypeError, OverflowError):
        return np.array(value, dtype=float)
    return None


def json_column(cells: list[Any]) -> Column:
    if not any(isinstance(cell, str) for cell in cells):
        with suppress(OverflowError):
            return np.array(cells, dtype=float)
    return np.array([np.nan if cell is None else str(cell) for cell in cells], dtype=object)


def _table(source: str, names: tuple[str, ...], records: list[dict[str, Any]]) -> Table:
    check_limit("columns", len(names), source, "Export fewer keys.")
    check_cells(len(names) * len(records), source)
    columns = [json_column([record.get(name) for record in records]) for name in names]
    return Table(source, names, columns, row_word="record")


FORMAT = Format(
    "JSON",
    ".json .jsonl .ndjson",
    lambda start: start.reads(OPENING),
    offers,
    "records, one to a line or in a list; lists `x` and `y`; pairs or triples; lists of these as frames; "
    "pandas' layouts",
)
