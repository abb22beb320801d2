"""Parquet tables, read by arro3 in a process of its own."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.child_process import run_apart
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_cells, check_limit
from hyperscope.engine.base.progress import Progress
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import NoPoints
from hyperscope.engine.readers.formats.format import Format
from hyperscope.engine.readers.tables.table import Column, Offer, Table, as_column


def offers(path: Path, options: ReadOptions, progress: Progress) -> list[Offer]:
    header = run_apart(path.name, _read_names, path, progress=progress)
    return [Offer("", lambda: run_apart(path.name, _read, path, progress=progress), header)]


def _read_names(path: Path, progress: Progress) -> tuple[str, ...]:
    from arro3.io import read_parquet

    with path.open("rb") as raw:
        return tuple(read_parquet(raw).schema.names)


def _read(path: Path, progress: Progress) -> Table:
    from arro3.io import read_parquet

    pieces, count, size = [], 0, path.stat().st_size
    with path.open("rb") as raw:
        for batch in read_parquet(raw):
            progress(raw.tell() / size)
            count += batch.num_rows
            check_limit("columns", batch.num_columns, path.name, "Export fewer columns.")
            check_limit("points in a file", count, path.name, "Export a part.")
            check_cells(count * batch.num_columns, path.name)
            named = zip(batch.schema.names, batch.columns, strict=True)
            pieces.append(dict(column for name, values in named for column in _columns(name, values)))
    if not count:
        raise NoPoints(f"{path.name} has no rows. Expected one row per point, with x and y.")
    names = [name for name in pieces[0] if all(name in piece for piece in pieces)]
    if not names:
        raise InputError(f"{path.name} has no columns of numbers or text. Export x and y as columns.")
    columns = [np.concatenate([piece.pop(name) for piece in pieces]) for name in names]
    # pandas stores an index without a name so.
    return Table(
        path.name, tuple("index" if name == "__index_level_0__" else name for name in names), columns
    )


def _columns(name: str, values: Any) -> Iterator[tuple[str, Column]]:
    """Numbers and text as they are, and a column for each member of a structure or of a short list."""
    from arro3.core import DataType, struct_field

    kind = values.type
    if DataType.is_dictionary(kind):
        yield from _columns(name, values.cast(kind.value_type))
    elif DataType.is_numeric(kind) or DataType.is_boolean(kind):
        numbers = values.cast(DataType.float64())
        yield name, np.array(numbers.to_pylist() if numbers.null_count else numbers.to_numpy(), dtype=float)
    elif DataType.is_struct(kind):
        for index, member in enumerate(kind.fields):
            yield from _columns(f"{name} {member.name}", struct_field(values, [index]))
    elif DataType.is_nested(kind):
        rows = values.to_pylist()
        if {len(row or ()) for row in rows} in ({2}, {3}) and all(type(v) in (int, float) for v in rows[0]):
            yield from zip((f"{name} {axis}" for axis in "xyz"), np.array(rows, dtype=float).T, strict=False)
    else:
        cells = (values.cast(DataType.string()) if DataType.is_temporal(kind) else values).to_pylist()
        yield name, as_column(np.array([np.nan if cell is None else cell for cell in cells], dtype=object))


FORMAT = Format(
    "Parquet",
    ".parquet .pq",
    lambda start: start.data.startswith(b"PAR1") and b"\0" in start.data,
    offers,
    "a table, as from Xenium, pandas or Polars",
)
