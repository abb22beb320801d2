"""Patterns that follow each other in one table, with nothing that is named as a frame between them."""

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats, Ints
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.readers.errors import import_notice, quoted
from hyperscope.engine.readers.tables import names
from hyperscope.engine.readers.tables.table import Table

BLOCKS = "blocks"
"""In the place of a frame column: each block of rows is a frame."""
FEWEST_ROWS = 10
"""In a frame that nothing names as one. Shorter runs of rows are more likely tracks, molecules or outlines."""
_EXPLAINED = f"{names.TYPE}|{names.MEASUREMENT}"


def unnamed_frames(table: Table, axes: tuple[int, ...], used: Bools) -> list[Notice]:
    """Warn if a column, a restarting index or empty rows cut the rows into blocks that lie on top of each other."""
    rows = np.flatnonzero(used)
    if (table.axes and table.named(names.FRAME)) or len(rows) < 2 * FEWEST_ROWS:
        return []  # a format that defines its axes marks its frames rightly
    positions = [table.numbers(column)[0][rows] for column in axes[:2]]
    for column, cells in enumerate(table.columns):
        first = cells[rows[:FEWEST_ROWS]]
        is_species = cells.dtype == object and not table.names[column]
        is_explained = table.names[column] and names.means(table.names[column], _EXPLAINED)
        if column in axes or is_species or is_explained or (first != first[0]).any():
            continue
        values = cells[rows]
        starts = np.flatnonzero(values[1:] != values[:-1]) + 1
        if _overlap(positions, starts):
            found = f"column {quoted(table.labels[column])} marks {len(starts) + 1:,} blocks of rows"
            as_frames = Choice("frame_column", "make each a frame", table.labels[column])
            return [_pooled(table, found, as_frames, Choice("where", "keep one"))]
    if (blocks := find_blocks(table, axes, used)) is None:
        return []
    second = table.place(int(np.argmax(blocks > blocks[rows[0]])))
    found = f"the rows come in {len(np.unique(blocks[rows])):,} blocks, the second from {second}"
    return [_pooled(table, found, Choice("frame_column", "make each a frame", BLOCKS))]


def find_blocks(table: Table, axes: tuple[int, ...], used: Bools) -> Ints | None:
    """Each row's block, if blocks that cover one region begin where an index starts again, or after empty rows."""
    counters = [
        c for c in table.named(names.IDENTIFIER) if c not in axes and table.columns[c].dtype != object
    ]
    breaks = [cells[1:] <= cells[:-1] for cells in (table.columns[c] for c in counters)]
    kinds = [
        table.categories(c)[0] for c in table.named(f"{names.TYPE}|{names.CHANNEL}") if c not in counters
    ]
    # Each type of particle may be counted from the start.
    breaks = [b for b in breaks if b.any() and not any((np.diff(kind)[b] != 0).all() for kind in kinds)]
    if table.row_numbers is not None:
        breaks.append(np.diff(table.row_numbers) > 1)
    for is_break in breaks:
        blocks = np.concatenate([[0], np.cumsum(is_break)])
        starts = np.flatnonzero(np.diff(blocks[used])) + 1
        if _overlap([table.numbers(column)[0][used] for column in axes[:2]], starts):
            return blocks
    return None


def _overlap(positions: list[Floats], starts: Ints) -> bool:
    """Whether the blocks are long, and the first two cover one region, unlike the tiles of one picture."""
    bounds = [0, *starts.tolist(), len(positions[0])]
    if not len(starts) or np.median(np.diff(bounds)) < FEWEST_ROWS or bounds[1] < FEWEST_ROWS:
        return False
    for values in positions:
        first, second = (np.sort(block[~np.isnan(block)]) for block in np.split(values, bounds[1:3])[:2])
        if not len(first) or len(second) < FEWEST_ROWS or not first[0] < np.median(second) < first[-1]:
            return False
    return True


def _pooled(table: Table, found: str, *choices: Choice) -> Notice:
    message = f"{table.source}: {found}, which are pooled. They may be frames or samples."
    return import_notice("pooled", message, *choices)
