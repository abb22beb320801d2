"""A box written above the points, in rows that look like points.

It is believed if all later rows lie in it and fill it, which true points do by a chance of about 1/N², or of
1/N⁴ for vectors. Vectors over other points are known by their exact zeros, or by a count of the points.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.names import position_sets
from hyperscope.engine.readers.tables.table import Table

MOST_BOX_ROWS = 6  # a count, a dimension, three vectors and a flag
_FEWEST_POINTS, _FEWEST_UNDER_VECTORS = 50, 20  # at which those chances are small
_FEWEST_UNDER_ZEROS = 10  # enough to see that zeros are not usual in the table
_MOST_CELLS = 10
"""That unwrapped points are expected to span. Sorted points span hundreds of their first rows' cells."""
_VECTORS = "the box's vectors"


@dataclass(frozen=True)
class _Guess:
    what: str
    n_rows: int
    origin: Floats
    edges: Floats
    periodic: bool = False
    first: int = 0
    """The table's first row that is a point."""
    is_counted: bool = False
    """Whether a number above says just how many points that leaves."""


def without_box_rows(table: Table) -> Table:
    """The table without such rows, and with their box. If they only may be a box, the table says so."""
    named = position_sets(table.names)
    starts_with_x = named[0][:2] == (0, 1) if named else not any(table.names[1:])  # at most a title
    if table.axes or not starts_with_x:
        return table
    widest = range(min(6, len(table.names)))  # the bounds of three axes may stand in one row
    numeric = [table.numbers(column)[0] for column in takewhile(table.is_numeric, widest)]
    if len(numeric) < 2:
        return table
    top = np.column_stack([column[: 2 * MOST_BOX_ROWS] for column in numeric])
    heads = [*map(np.array, table.above), *(row[~np.isnan(row)] for row in top)]
    if not all((np.abs(row) < ABSURD).all() for row in heads):
        return table
    # Single numbers are counts and flags, and so is a first row that starts or ends with the count.
    long = [n for n, row in enumerate(heads) if len(row) > 1]
    has_count = bool(long) and bool((np.abs(heads[long[0]] - len(table) + 3) <= 3).any())
    doubted = None
    for rows in (long, long[1:]) if has_count else (long,):
        for d in range(min(3, len(numeric)), 1, -1):
            guesses = [_placed(guess, table, heads, rows) for guess in _guesses([heads[n] for n in rows], d)]
            guesses = [guess for guess in guesses if _spans_a_box(guess.edges)]
            if guess := next((guess for guess in guesses if _holds(guess, numeric[:d])), None):
                return _boxed(table, guess, numeric[:d])
            if guess := next((guess for guess in guesses if _is_usual_cell(guess)), None):
                found = _under_vectors(table, guess, numeric[:d])
                if found is not None and found.boxes:
                    return found
                doubted = doubted or found
    return doubted or table


def _guesses(rows: list[Floats], d: int) -> Iterator[_Guess]:
    def have(count: int, width: int) -> Floats | None:
        """The first rows, if they hold `width` numbers and then only zeros."""
        fit = len(rows) > count and all(len(row) >= width and not row[width:].any() for row in rows[:count])
        return np.array([row[:width] for row in rows[:count]]) if fit else None

    if (vectors := have(d, d)) is not None:
        readings = [(_VECTORS, vectors)]
        if np.triu(vectors, 1).any() and not np.tril(vectors, -1).any():  # as HOOMD-blue writes its matrix
            readings.insert(0, (f"{_VECTORS}, one in each column", vectors.T))
        for what, edges in readings:
            for origin in (np.zeros(d), -edges.sum(axis=0) / 2):
                yield _Guess(what, d, origin, edges, periodic=True)
    if (corners := have(2, d)) is not None:
        yield _Guess("the box's corners", 2, corners[0], np.diag(corners[1] - corners[0]))
    for count, bounds in ((d, have(d, 2)), (1, have(1, 2 * d))):
        if bounds is not None:
            lower, upper = bounds.reshape(d, 2).T
            yield _Guess("the box's bounds", count, lower, np.diag(upper - lower))
    sides, next_rows = have(1, d), [row[:d] for row in rows[1:6] if len(row) >= d]
    # In a sorted table the first point may well be the farthest.
    if sides is not None and next_rows and (np.ptp(next_rows, axis=0) > 0.1 * sides[0]).all():
        for origin in (np.zeros(d), -sides[0] / 2):
            yield _Guess("the box's sides", 1, origin, np.diag(sides[0]))


def _placed(guess: _Guess, table: Table, heads: list[Floats], rows: list[int]) -> _Guess:
    """The guess with what the rows around its own say. `heads[rows]` start with its own."""
    last, following = rows[guess.n_rows - 1 : guess.n_rows + 1]
    first = max(following - len(table.above), 0)
    is_flagged = [flag.tolist() for flag in heads[last + 1 : following]] == [[1]]  # as utk marks a torus
    count, d = len(table) - first, len(guess.edges)
    others = (heads[n].tolist() for n in range(following) if n not in rows)
    # 1 to 3 are flags.
    is_counted = count > 3 and any(row in ([count], [count, d], [d, count]) for row in others)
    return replace(guess, periodic=guess.periodic or is_flagged, first=first, is_counted=is_counted)


def _spans_a_box(edges: Floats) -> bool:
    is_upright = not (edges - np.diag(np.diag(edges))).any()
    return bool((np.diag(edges) > 0).all() or not is_upright) and np.linalg.cond(edges) < 1e6


def _is_usual_cell(guess: _Guess) -> bool:
    """Simulations lay the first vector along x, and the second in the plane of x and y."""
    edges = guess.edges
    if not guess.what.startswith(_VECTORS) or (np.diag(edges) <= 0).any():
        return False
    is_open = np.linalg.det(edges) > np.linalg.norm(edges, axis=1).prod() / 2  # unlike two corners
    return not np.triu(edges, 1).any() or (guess.is_counted and bool(is_open))


def _points(axes: list[Floats], first: int, stop: int | None = None) -> Floats:
    points = np.column_stack([axis[first:stop] for axis in axes])
    return np.asarray(points[(np.abs(points) < ABSURD).all(axis=1)])


def _is_inside(fractions: Floats) -> bool:
    return bool((np.abs(fractions - 0.5) <= 0.5 + 1e-6).all())


def _fills(fractions: Floats) -> bool:
    """Large particles keep their radius away from walls, and N random ones leave about 2/N of a side empty."""
    spans = np.ptp(fractions, axis=0)
    return bool((spans[: 2 if spans[-1] < 1e-9 else None] >= 0.8 * (1 - 5 / len(fractions))).all())


def _holds(guess: _Guess, axes: list[Floats]) -> bool:
    fewest = _FEWEST_UNDER_VECTORS if guess.what.startswith(_VECTORS) else _FEWEST_POINTS
    for stop in (guess.first + 1000, None):  # a few rows refute most guesses
        fractions = (_points(axes, guess.first, stop) - guess.origin) @ np.linalg.inv(guess.edges)
        if len(fractions) < fewest or not _is_inside(fractions):
            return False
    return _fills(fractions)


def _under_vectors(table: Table, guess: _Guess, axes: list[Floats]) -> Table | None:
    """For points that are unwrapped, fractions, few, or in a part of the cell. None if no row stands out."""
    points, edges = _points(axes, guess.first), guess.edges
    are_enough, n_zeros = len(points) >= _FEWEST_UNDER_ZEROS, np.count_nonzero(edges == 0)
    if not len(points) or (any(table.names) and not are_enough and not guess.is_counted):
        return None
    is_apart = n_zeros > 1 or (edges > 1).any()  # else the rows may be points of the unit box too
    if are_enough and is_apart and _is_inside(points) and _fills(points):
        with np.errstate(over="ignore", invalid="ignore"):  # an infinite value is reported later
            positions = np.column_stack(axes) @ edges
        table = replace(table, columns=[*positions.T, *table.columns[len(axes) :]])
        return _boxed(table, guess, axes, ", and the points as fractions of them")
    varying = points[:, np.ptp(points, axis=0) > 0]
    if not guess.is_counted and np.count_nonzero(varying == 0) > np.sqrt(len(points)) / 4:
        return None  # zeros are usual on a lattice, which has √N of them on each axis
    is_near = np.ptp(points @ np.linalg.inv(edges), axis=0).max() < _MOST_CELLS
    # Zeros also stand at the top of a table that starts at its lowest points. A tilted 2D cell has only one.
    written = edges if guess.what == _VECTORS else edges.T
    starts_lowest = bool((points[:, (written == 0).any(axis=0)] >= 0).all())
    if starts_lowest and not is_near and not guess.is_counted:
        return None
    is_upright = n_zeros == edges.size - len(edges)
    if guess.is_counted or (are_enough and (is_upright or (n_zeros > 1 and is_near))):
        return _boxed(table, guess, axes)
    doubt = (
        f"the rows above {table.place(guess.first)} could be the vectors of a periodic box. If so, save the "
        "table as text, with the number of points on a line above them."
    )
    notice = Notice("box_rows", f"{table.source}: {doubt} They were not read as a box.")
    must_ask = are_enough and is_near and not starts_lowest
    return replace(table, doubt=doubt if must_ask else table.doubt, notices=(*table.notices, notice))


def _boxed(table: Table, guess: _Guess, axes: list[Floats], how: str = "") -> Table:
    first, d = guess.first, len(axes)
    if guess.what.startswith(_VECTORS):
        points = _points(axes, first)
        if all((points == row).all(axis=1).any() for row in guess.edges):
            raise InputError(
                f"{table.source} repeats {_VECTORS} among the points. Save each pattern as a file."
            )
    kind = "periodic window" if guess.periodic else "window"
    message = (
        f"{table.source}: the rows above {table.place(first)} were read as {guess.what}{how}. "
        f"That box is the {kind}."
    )
    return replace(
        table,
        columns=[column[first:] for column in table.columns],
        row_numbers=(np.arange(len(table)) + 1 if table.row_numbers is None else table.row_numbers)[first:],
        axes=tuple(range(d)),
        boxes={0: FileBox.of(guess.origin, guess.edges, [guess.periodic] * d)},
        doubt=None,
        notices=(
            *(notice for notice in table.notices if notice.code not in ("skipped_row", "short_row")),
            Notice("box_rows", message),
        ),
    )
