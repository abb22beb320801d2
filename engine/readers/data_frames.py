"""A pandas DataFrame becomes a dataset by the rules of a file."""

from dataclasses import replace
from typing import Any

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_limit
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers.errors import AmbiguousInput, NoPoints, quoted
from hyperscope.engine.readers.layouts import as_points
from hyperscope.engine.readers.tables.axes import Axes, choose_axes
from hyperscope.engine.readers.tables.blocks import FEWEST_ROWS
from hyperscope.engine.readers.tables.frame_numbers import POOL_ROWS, POOLED
from hyperscope.engine.readers.tables.points import to_dataset
from hyperscope.engine.readers.tables.table import Column, Table, as_column

_SOURCE, _AUTOMATIC = "The DataFrame", ReadOptions()


def is_data_frame(data: object) -> bool:
    """Without importing pandas, which is slow to load."""
    return all(hasattr(data, name) for name in ("columns", "index", "iloc"))


def read_data_frame(frame: Any, options: ReadOptions = _AUTOMATIC, weights: Floats | None = None) -> Dataset:
    """The points of a DataFrame. `weights`, one for each row, follow their rows into the column "weights"."""
    if frame.empty:
        raise NoPoints(f"{_SOURCE} has no points. Expected one row per point, with x and y.")
    check_limit("columns", frame.shape[1], _SOURCE, "Pass fewer columns.")
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    names = [""] * len(names) if all(name.isdigit() for name in names) else names
    table = Table(
        _SOURCE, tuple(names), [_cells(frame.iloc[:, c]) for c in range(len(names))], np.arange(len(frame))
    )
    n_rows = len(table)
    table = as_points(table, None, options)
    axes = (options.columns is None and not table.axes and _plain_axes(table)) or choose_axes(table, options)
    table, unnamed_levels = _with_index(table, frame.index) if len(table) == n_rows else (table, [])
    if weights is not None:
        table = _with_weights(table, weights)
    data = _read_or_pool(table, axes, options)
    if options.frame_column is None and len(data) == 1:
        _refuse_blocks_in_index(table, unnamed_levels)
    return data


def _cells(values: Any) -> Column:
    if values.dtype.kind in "fiub":  # also pandas' own types, whose missing value is not NaN
        return as_column(values.to_numpy(dtype=float, na_value=np.nan))
    return as_column(np.where(values.isna(), np.nan, values.astype(object)))


def _plain_axes(table: Table) -> Axes | None:
    """A script leaves less doubt than a file: it passes nothing but positions, or calls them x, y and z."""
    names = [name.lower() for name in table.names]
    if not any(names) and len(names) <= 3:
        return Axes(tuple(range(len(names))))
    lacks_y = "y" not in names and any(name.startswith("y") for name in names)
    if "x" not in names or lacks_y or any(names.count(axis) > 1 for axis in "xyz"):
        return None
    return Axes(tuple(names.index(axis) for axis in "xyz" if axis in names))


def _with_index(table: Table, index: Any) -> tuple[Table, list[str]]:
    """The index as further columns, and the names that its unnamed levels were given."""
    names, columns, unnamed = list(table.names), list(table.columns), []
    for level, name in enumerate(index.names):
        if name is None:
            name = "index" if index.nlevels == 1 else f"index level {level}"
            unnamed += [name] * (name not in names)
        if str(name) not in names:
            names.append(str(name))
            columns.append(_cells(index.get_level_values(level)))
    return replace(table, names=tuple(names), columns=columns), unnamed


def _with_weights(table: Table, weights: Floats) -> Table:
    if np.shape(weights) != (len(table),):
        raise InputError(f"The weights do not match the {len(table):,} rows. Give one number per row.")
    names = (f"{name} (own)" if name == "weights" else name for name in table.names)
    return replace(table, names=(*names, "weights"), columns=[*table.columns, as_column(weights)])


def _read_or_pool(table: Table, axes: Axes, options: ReadOptions) -> Dataset:
    """Times that no two points share cannot be frames."""
    try:
        return to_dataset(table, axes, options)
    except AmbiguousInput as error:
        if error.suggestion != {"frame_column": POOLED}:
            raise
        data = to_dataset(table, axes, replace(options, frame_column=POOLED))
        notice = Notice("pooled", f"{error.message} All rows are taken as one pattern.")
        return replace(data, warnings=(*data.warnings, notice))


def _refuse_blocks_in_index(table: Table, levels: list[str]) -> None:
    for level in levels:
        values = table.columns[table.names.index(level)]
        count = len(np.unique(values.astype(str) if values.dtype == object else values))
        if 1 < count <= len(table) / FEWEST_ROWS:
            raise AmbiguousInput(
                f"{_SOURCE}: its unnamed {quoted(level)} has {count:,} values, which could be frames.",
                Choice("frame_column", "read them as frames", level),
                POOL_ROWS,
            )
