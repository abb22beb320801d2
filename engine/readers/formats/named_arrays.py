"""The tables among the named arrays of a NumPy, MATLAB or HDF5 file."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import check_cells, check_limit
from hyperscope.engine.base.ordering import natural_key
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import OTHER_TABLE, NoPoints, quoted
from hyperscope.engine.readers.tables.names import FRAME, TIME, means, position_sets
from hyperscope.engine.readers.tables.table import LONGEST_ROW, Offer, Table, as_column

POSITIONS = re.compile(
    r"(?i)(^|[/_])(pos|positions?|points|pts|coord(inate)?s|xyz?|centroids|cent(er|re)s)(/value)?$"
)
_NUMBER = re.compile(r"\d+(?=\D*$)")


@dataclass(frozen=True)
class Array:
    """An array that is not yet loaded. `path` has "/" between a group or structure and its members."""

    path: str
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    load: Callable[[], NDArray[Any]]
    unit: str | None = None

    @property
    def is_vector(self) -> bool:
        return not self.dtype.names and math.prod(self.shape) == max(self.shape, default=0)


def array_offers(file: str, arrays: Sequence[Array], ready: Sequence[Offer] = ()) -> list[Offer]:
    """Each matrix, each group's vectors of one length, and each series of numbered tables, also of those `ready`."""
    found, groups = list(ready), defaultdict(list)
    clocks = {
        (array.path.rpartition("/")[0], max(array.shape)): array
        for role in (TIME, FRAME)
        for array in arrays
        if array.is_vector and array.dtype.kind in "fiu" and means(array.path.rpartition("/")[2], role)
    }
    for array in arrays:
        is_numeric = array.dtype.kind in "fiu" or array.dtype.names is not None
        if array.is_vector and array.dtype.kind in "fiubSU" and max(array.shape) > 1:
            groups[array.path.rpartition("/")[0], max(array.shape)].append(array)
        if is_numeric and math.prod(array.shape) > (len(arrays) > 1) and 1 <= len(array.shape) <= 3:
            header = array.dtype.names or ()
            is_shaped = not header and not array.is_vector and bool({2, 3} & set(array.shape[-2:]))
            is_named = position_sets(header) or POSITIONS.search(array.path)
            likelihood = 2 if is_named and not array.is_vector else int(is_shaped)
            clock = clocks.get((array.path.rpartition("/")[0], max(array.shape)))
            clock = clock if is_shaped and len(array.shape) == 2 else None
            found.append(Offer(array.path, partial(_from_array, file, array, clock), header, likelihood))
    tables = {key: members for key, members in groups.items() if len(members) > 1}
    grouped = {member.path for members in tables.values() for member in members}
    found = [offer for offer in found if offer.name not in grouped]
    siblings = Counter(parent for parent, _ in tables)
    for (parent, length), members in tables.items():
        names = tuple(member.path.rpartition("/")[2] for member in members)
        name = (parent or "/") + f" ({length} rows)" * (siblings[parent] > 1)
        load = partial(_from_vectors, _source(file, parent), names, members)
        found.append(Offer(name, load, names, 2 * bool(position_sets(names))))
    return _series(file, found) + found


def _source(file: str, path: str) -> str:
    return f"{file}, {quoted(path)}" if path else file


def _checked(source: str, array: Array) -> NDArray[Any]:
    check_limit("points in a file", max(array.shape), source, "Save a part.")
    check_cells(math.prod(array.shape) * max(array.dtype.itemsize // 8, 1), source)
    return array.load()


def _from_vectors(source: str, names: tuple[str, ...], members: list[Array]) -> Table:
    check_limit("columns", len(members), source, "Save fewer arrays.")
    check_cells(len(members) * max(members[0].shape), source)
    columns = [as_column(_checked(source, member).ravel()) for member in members]
    return Table(source, names, columns, units={i: m.unit for i, m in enumerate(members) if m.unit})


def _from_array(file: str, array: Array, clock: Array | None) -> Table:
    """`clock` is a vector beside the array that may give each row's frame."""
    source = _source(file, array.path)
    values = _checked(source, array)
    if values.dtype.names:
        fields = _fields(values.ravel())
        if not fields:
            raise InputError(f"{source} has no fields of numbers. Save one row per point, with x and y.")
        return Table(source, tuple(fields), [as_column(column) for column in fields.values()])
    notices: tuple[Notice, ...] = ()
    is_matlab = file.lower().endswith(".mat")
    is_short_movie = is_matlab and len(values) > LONGEST_ROW  # rather than many frames of two or three points
    if values.ndim == 3 and values.shape[1] in (2, 3) and (values.shape[2] > 3 or is_short_movie):
        values, notices = _axes_last(source, values, is_matlab)
    elif values.ndim == 2 and len(values) <= 3 and values.shape[1] > LONGEST_ROW:
        values = values.T  # one row per axis
    elif values.ndim == 1 or (values.shape[:-1] == (1,) and values.shape[1] > 3):
        values = values.reshape(-1, 1)
    width = values.shape[-1]
    check_limit("columns", width, source, "Save one row per point.")
    columns = [as_column(column) for column in values.reshape(-1, width).T]
    units = dict.fromkeys(range(width), array.unit) if array.unit else {}
    # Only these names promise that a third column is z.
    is_sure = width in (2, 3) and re.search(r"(?i)(^|[/_])xyz?$|/position/value$", array.path) is not None
    table = Table(source, ("",) * width, columns, units=units, axes=tuple(range(width)) if is_sure else ())
    if values.ndim == 3:
        return _with_frames(replace(table, notices=notices), np.arange(len(values)), values.shape[1])
    ticks = _checked(source, clock).ravel() if clock else np.empty(0)
    return _with_frames(table, ticks, 1) if len(np.unique(ticks)) < len(ticks) / 2 else table


def _axes_last(source: str, values: NDArray[Any], is_matlab: bool) -> tuple[NDArray[Any], tuple[Notice, ...]]:
    """MATLAB's habit is points × axes × frames. Elsewhere, the longer side is taken for the points."""
    if is_matlab:
        return values.transpose(2, 0, 1), ()
    stack = values.transpose(2, 0, 1) if len(values) >= values.shape[2] else values.transpose(0, 2, 1)
    message = (
        f"{source} has the shape {values.shape}, and was read as {len(stack):,} frames of {stack.shape[1]:,} "
        "points. If that is wrong, save it as frames × points × axes."
    )
    return stack, (Notice("frames", message),)


def _fields(records: NDArray[Any]) -> dict[str, NDArray[Any]]:
    fields = {}
    for name in records.dtype.names or ():
        values = records[name]
        if values.dtype.kind in "fiubSU" and values.ndim == 1:
            fields[name] = values
        elif values.dtype.kind in "fiu" and values.shape[1:] in ((2,), (3,)):
            fields |= {f"{name} {axis}": column for axis, column in zip("xyz", values.T, strict=False)}
    return fields


def _with_frames(table: Table, numbers: Sequence[float] | NDArray[Any], counts: int | list[int]) -> Table:
    frames = np.repeat(np.asarray(numbers, dtype=float), counts)
    if "frame" in table.names:
        own = table.names.index("frame")
        if (table.columns[own] != table.columns[own][:1]).any():
            return table
        return replace(table, columns=[*table.columns[:own], frames, *table.columns[own + 1 :]])  # all were 0
    return replace(table, names=(*table.names, "frame"), columns=[*table.columns, frames])


def _series(file: str, offers: list[Offer]) -> list[Offer]:
    """Tables whose names differ only by a number may be the frames of a movie."""
    families = defaultdict(list)
    for offer in offers:
        if _NUMBER.search(offer.name):
            families[_NUMBER.sub("*", offer.name)].append(offer)
    series = []
    for name, members in families.items():
        if len(members) > 1:
            members.sort(key=lambda offer: natural_key(offer.name))
            likelihood = max(member.likelihood for member in members)
            likelihood += bool(likelihood and re.search(r"(?i)(frame|step|time)s?[\W_]*\*", name))
            series.append(
                Offer(name, partial(_stack, _source(file, name), members), members[0].header, likelihood)
            )
    return series


def _stack(source: str, members: list[Offer]) -> Table:
    tables, total = [], 0
    for member in members:
        tables.append(member.load())
        total += len(tables[-1])
        check_limit("points in a file", total, source, "Save fewer frames.")
        if tables[-1].names != tables[0].names:
            raise InputError(f"{tables[-1].source} has other columns than the first.", OTHER_TABLE)
    if not total:
        raise NoPoints(f"{source} has no points.", OTHER_TABLE)
    columns = [np.concatenate(parts) for parts in zip(*(table.columns for table in tables), strict=True)]
    numbers = [float(_NUMBER.findall(member.name)[0][-15:]) for member in members]
    return _with_frames(replace(tables[0], source=source, columns=columns), numbers, [len(t) for t in tables])
