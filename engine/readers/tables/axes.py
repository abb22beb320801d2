"""Which columns are x, y and z."""

import re
from dataclasses import dataclass, replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import OTHER_COLUMNS, AmbiguousInput, import_notice, listed, quoted
from hyperscope.engine.readers.tables import names
from hyperscope.engine.readers.tables.degrees import Place, are_degrees, find_centre
from hyperscope.engine.readers.tables.row_filters import choose_rows
from hyperscope.engine.readers.tables.table import Table

_OTHER_ROLES = "|".join([names.FRAME, names.TIME, names.SLICE, names.CHANNEL, names.TYPE, names.IDENTIFIER])
_COMPARABLE_SPREAD = 0.25
"""Of the widest column. A flatter one may be the z of a slab, but as well a radius, so the user is asked."""
_FEWEST_COUNTED = 10  # a few points that were typed in may well have x = 1, 2, 3


@dataclass(frozen=True)
class Axes:
    """With a `doubt`, the columns are only a suggestion for the import preview."""

    columns: tuple[int, ...]
    doubt: str | None = None
    notices: tuple[Notice, ...] = ()
    frame: int | None = None
    """A column without a name that looks like frames."""
    centre: Place | None = None
    """Where longitude and latitude are projected about."""


def choose_axes(table: Table, options: ReadOptions) -> Axes:
    """The user's columns, or those that the file leaves no doubt about."""
    axes = _chosen_columns(table, options)
    columns = axes.columns
    if are_degrees(table, columns[1::-1]):
        columns = (*columns[1::-1], *columns[2:])  # east is x
    if options.scale is not None or not are_degrees(table, columns):
        return axes
    centre = find_centre(table, columns, choose_rows(table, options.where)[0])
    return axes if centre is None else replace(axes, columns=columns, centre=centre)


def _chosen_columns(table: Table, options: ReadOptions) -> Axes:
    if options.columns is not None:
        columns = tuple(table.find(label, "columns") for label in options.columns)
        if not 1 <= len(columns) <= 3 or len(set(columns)) < len(columns):
            raise InputError(
                f"{table.source}: positions take one, two or three different columns.", OTHER_COLUMNS
            )
        return Axes(columns)
    axes = _suggest_axes(table)
    doubt = (table.doubt if options.table is None else None) or axes.doubt
    if doubt:
        raise AmbiguousInput(
            f"{table.source}: {doubt} The columns are {listed(table.labels)}.",
            Choice("columns", "choose the positions"),
            Choice("frame_column", "choose any frames"),
            columns=tuple(table.labels[column] for column in axes.columns),
            **({} if axes.frame is None else {"frame_column": table.labels[axes.frame]}),
        )
    return axes


def _suggest_axes(table: Table) -> Axes:
    if table.axes:
        return Axes(table.axes)
    sets = names.position_sets(table.names)
    if not sets:
        own = sum(name not in names.FROM_FILE_NAMES for name in table.names) or None
        return _by_values(replace(table, names=table.names[:own], columns=table.columns[:own]))
    if len(sets) > 1:
        firsts = listed(table.names[columns[0]] for columns in sets)
        return Axes(sets[0][:3], f"it has {len(sets)} sets of positions, starting at {firsts}.")
    columns = tuple(c for n, c in enumerate(sets[0]) if n < 2 or table.is_numeric(c))
    for column in columns[2:]:
        values = _sample(table, column)
        may_be_time = names.means(table.names[column], r"axis\d") and _is_whole(values) and np.ptp(values) > 0
        if may_be_time or len(columns) > 3:
            return Axes(columns[:3], f"{quoted(table.names[columns[-1]])} could be z, time or a channel.")
    for column in table.named(names.DEPTH) if len(columns) == 2 else ():
        if np.ptp(_sample(table, column)) > 0:
            message = (
                f"{table.source}: {quoted(table.labels[column])} may be z, but the points were read in 2D."
            )
            return Axes(columns, notices=(import_notice("columns", message, Choice("columns", "make it z")),))
    return Axes(columns)


def _by_values(table: Table) -> Axes:
    """Judge columns whose names, if they have any, are not those of positions."""
    numeric = [column for column in range(len(table.names)) if table.is_numeric(column)]
    if not numeric:
        found = quoted(" ".join(str(column[0]) for column in table.columns[:8]))
        raise InputError(
            f"{table.source} has no column of numbers: {table.place(0)} reads {found}. "
            "Expected one row per point, with x and y as numbers."
        )
    if table.names[-1] == "frame" and not any(table.names[:-1]):  # a stack of arrays
        numeric = numeric[:-1] or numeric
    named = [column for column in numeric if table.names[column]]
    other = [c for c in named if names.means(table.names[c], f"{_OTHER_ROLES}|{names.MEASUREMENT}")]
    free = [column for column in numeric if column not in other]
    lettered = [c for c in free if re.search(r"^[xyz]|[xyz]\d*$", names.parse_name(table.names[c])[0])]
    suggestion = tuple((lettered if len(lettered) > 1 else free if len(free) > 1 else numeric)[:2])
    if len(table.names) == 1 and not other:
        return Axes((0,))
    if (
        other
        or lettered
        or len(free) > 6
        or (len(free) == 1 and any(c.dtype == object for c in table.columns))
    ):
        return Axes(suggestion, "no columns are named as positions, such as x and y.")
    samples = {column: _sample(table, column) for column in free}
    counters = [column for column in free if _counts_rows(samples[column])]
    if len(free) > 2 and len(counters) == 1:
        free.remove(counters[0])
    while len(free) > 3 and np.ptp(samples[free[-1]]) == 0:
        free.pop()
    frame = next((column for column in free if _counts_frames(samples[column])), None)
    if len(free) > 3:
        first = tuple(column for column in free if column != frame)[:2]
        return Axes(
            first, f"its {len(numeric)} columns of numbers do not say which are positions.", frame=frame
        )
    doubt = (
        _doubt_about_three(table, {column: samples[column] for column in free}) if len(free) == 3 else None
    )
    if doubt:
        fractional = [column for column in free if not _is_whole(samples[column])]
        return Axes(
            tuple(fractional if len(fractional) == 2 else [c for c in free if c != frame][:2]),
            doubt,
            frame=frame,
        )
    has_text = any(cells.dtype == object for c, cells in enumerate(table.columns) if c not in free)
    lacks_y = len(free) == 1 < len(table.names) and table.names[-1] != "frame"
    if len(free) == 2 and free[0] in counters and len(table) > _FEWEST_COUNTED:
        message = f"{table.source}: column {table.labels[free[0]]} counts the rows, but was read as x."
        in_1d = Choice("columns", "read the other alone, in 1D", table.labels[free[1]])
        return Axes(tuple(free), notices=(import_notice("columns", message, in_1d),))
    if free == numeric and not named and not has_text and not lacks_y:
        return Axes(tuple(free))
    message = (
        f"{table.source}: no columns are named as positions, so {listed(table.labels[c] for c in free)} were "
        f"read as {', '.join('xyz'[: len(free)])}."
    )
    return Axes(tuple(free), notices=(import_notice("columns", message, OTHER_COLUMNS),))


def _doubt_about_three(table: Table, samples: dict[int, Floats]) -> str | None:
    """Why three unnamed columns may not be x, y and z."""
    if np.ptp(list(samples.values())[2]) == 0:
        return None  # as z, radius or frame, a constant gives the same points
    whole = [column for column, values in samples.items() if _is_whole(values)]
    if len(whole) == 3 and len({np.unique(values).tobytes() for values in samples.values()}) == 1:
        return None  # a cubic lattice
    for column in whole:
        if len(whole) < 3 or (np.diff(samples[column]) >= 0).all():
            suspect = column if len(whole) != 2 else next(c for c in samples if c not in whole)
            return f"column {table.labels[suspect]} could be a position, a frame, a type or a size."
    # Sizes and intensities have tails, so the middle half is compared too.
    for percentiles in ((2, 98), (25, 75)) if len(table) >= 30 else ((0, 100),):
        spreads = {column: np.ptp(np.percentile(values, percentiles)) for column, values in samples.items()}
        low, middle, high = sorted(spreads, key=spreads.__getitem__)
        if spreads[low] < _COMPARABLE_SPREAD * spreads[high]:
            odd = low if spreads[low] * spreads[high] < spreads[middle] ** 2 else high
            return (
                f"column {table.labels[odd]} has a spread unlike the others, "
                "so it could be a position, a radius or an intensity."
            )
    return None


def _sample(table: Table, column: int) -> Floats:
    values = table.numbers(column)[0]
    finite = values[np.abs(values) < LARGEST]
    return finite if len(finite) else np.zeros(1)


def _is_whole(values: Floats) -> bool:
    return bool((values == np.round(values)).all())


def _counts_frames(values: Floats) -> bool:
    steps = np.diff(values)
    return _is_whole(values) and bool((steps >= 0).all() and 0 < np.count_nonzero(steps) < len(steps) / 2)


def _counts_rows(values: Floats) -> bool:
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())
