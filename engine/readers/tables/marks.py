"""What a table says of each point besides its position: unit, size, type and possible weights."""

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints, Texts
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.readers.tables import names
from hyperscope.engine.readers.tables.table import Table, cell_text

MOST_WEIGHT_COLUMNS, MOST_WEIGHT_VALUES = 24, 40_000_000
"""Kept as possible weights. Tables may have hundreds, and all that is kept goes into memory and sessions."""
_MOST_TYPES = 1000  # a column with more values names the points, and is no use in a menu of types


def axis_unit(table: Table, column: int, row: int) -> str | None:
    """The unit in a column's header, or in Imaris's column of units."""
    stated = [cell_text(table.columns[c][row]) for c in table.named("units?") if not table.is_numeric(c)]
    return table.unit(column) or (names.tidy_unit(stated[0]) if stated and names.is_unit(stated[0]) else None)


def weight_columns(table: Table, rows: Ints, taken: set[int | None]) -> dict[str, Floats]:
    """The numeric columns, sizes and intensities first, as many as a session should hold."""
    spare = [
        column
        for column, name in enumerate(table.names)
        if column not in taken
        and name.casefold() != RADIUS
        and not (any(table.names) and names.means(name, f"{names.IDENTIFIER}|{names.FRAME}"))
    ]
    spare.sort(key=lambda c: (table.names[c] != "weights", not names.means(table.names[c], names.WEIGHT)))
    room = min(MOST_WEIGHT_COLUMNS, max(2, MOST_WEIGHT_VALUES // len(rows)))
    kept: dict[str, Floats] = {}
    for column in spare:
        if len(kept) < room and table.is_numeric(column):
            kept[table.labels[column]] = _finite(table, column, rows)
    return kept


def radii(table: Table, rows: Ints, taken: set[int | None], unit: str | None, scale: Floats) -> Floats | None:
    """From a size in the positions' unit. An area is that of a disc, and a volume that of a ball."""
    in_plane = float(np.sqrt(scale[0] * scale[:2][-1]))
    for kind, role in names.SIZES.items():
        if {"area": 2, "volume": 3}.get(kind, len(scale)) != len(scale):
            continue
        for column in table.named(role):
            is_comparable = table.unit(column) is None or names.same_length_unit(table.unit(column), unit)
            if column in taken or not is_comparable or not table.is_numeric(column):
                continue
            size = _finite(table, column, rows)
            size[size < 0] = np.nan
            if kind == "area":
                return np.asarray(np.sqrt(size / np.pi) * in_plane)
            if kind == "volume":
                return np.asarray(np.cbrt(size * 3 / (4 * np.pi)) * np.prod(np.cbrt(scale)))
            return size * in_plane / (2 if kind == "diameter" else 1)
    return None


def point_types(table: Table, rows: Ints, taken: set[int | None]) -> Texts | None:
    """The first column of channels or types that tells points apart, or else the first that has a value."""
    unnamed_text = [c for c, name in enumerate(table.names) if not name and not table.is_numeric(c)]
    uniform = None
    for column in table.named(names.CHANNEL) + table.named(names.TYPE) + unnamed_text:
        is_label = column in table.named(names.IDENTIFIER)
        if column in taken or (is_label and (table.is_numeric(column) or table.named("positionx"))):
            continue
        codes, texts = table.categories(column)
        if texts == [""] or len(texts) > (min(len(table) // 2, _MOST_TYPES) if is_label else _MOST_TYPES):
            continue
        types = np.array([text[:64] for text in texts])[codes[rows]]
        if len(texts) > 1:
            return np.asarray(types)
        uniform = types if uniform is None and not is_label else uniform
    return uniform


def _finite(table: Table, column: int, rows: Ints) -> Floats:
    values = table.numbers(column)[0][rows]
    values[np.abs(values) >= LARGEST] = np.nan
    return values
