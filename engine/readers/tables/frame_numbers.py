"""Which frame each row belongs to. Frames, images and channels are never pooled silently."""

import re
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats, Ints
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.ordering import in_natural_order
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.errors import AmbiguousInput, import_notice, listed, quoted
from hyperscope.engine.readers.tables import names
from hyperscope.engine.readers.tables.blocks import BLOCKS, find_blocks, unnamed_frames
from hyperscope.engine.readers.tables.table import Table

POOLED = "none"
POOL_ROWS = Choice("frame_column", "pool all rows", POOLED)
NAME_FRAMES = Choice("frame_column", "name the column of frames")
_DATE_OR_TIME = re.compile(r"(?i)^\d\d?[-/.]\w{1,3}[-/.]\d\d|:\d\d\s?[ap]m\b")
"""Those whose largest part does not come first, such as 25.12.2026 and 1:00 PM."""
_MOST_GROUPS = 20  # a column with more values, each in one row of a frame, names points and not images
_FEWEST_FOR_A_PATTERN = 100  # points in a frame; a localisation microscope sees fewer molecules at once


@dataclass(frozen=True, eq=False)
class Frames:
    column: int | None
    keys: Floats
    """A number for each row, equal within a frame; NaN where the cell is empty."""
    notices: tuple[Notice, ...] = ()


def _suggest_frame_column(table: Table, axes: tuple[int, ...], used: Bools) -> int | None:
    if table.frame_column is not None:
        return table.frame_column
    roles = [names.FRAME, names.TIME] + [names.SLICE] * (len(axes) < 3 or not _varies(table, axes[2], used))
    candidates = [c for role in roles for c in table.named(role) if c not in axes and _has_values(table, c)]
    varying = (column for column in candidates if _varies(table, column, used))
    return next(varying, candidates[0] if candidates else None)


def is_special(table: Table, choice: str) -> bool:
    """Whether a choice of frames names no column."""
    return choice.strip().lower() == POOLED or (choice.strip().lower() == BLOCKS and not table.named(BLOCKS))


def choose_frames(table: Table, axes: tuple[int, ...], used: Bools, options: ReadOptions) -> Frames:
    choice = options.frame_column
    if choice is None:
        column = _suggest_frame_column(table, axes, used)
    else:
        column = None if is_special(table, choice) else table.find(choice, "frame_column")
    is_constant = (
        column is not None and choice is None and not table.axes and not _varies(table, column, used)
    )
    wants_blocks = column is None and (choice or "").strip().lower() == BLOCKS
    if (is_constant or wants_blocks) and (blocks := find_blocks(table, axes, used)) is not None:
        notices = _pooling(table, axes, used, blocks.astype(float), options)
        if column is not None:
            message = (
                f"{table.source}: {quoted(table.labels[column])} is the same in every row, but the rows come in "
                f"{len(np.unique(blocks[used])):,} blocks that cover one region. Each was read as a frame."
            )
            notices.append(import_notice("frames", message, POOL_ROWS))
        return Frames(None, blocks.astype(float), tuple(notices))
    if column is not None and table.is_numeric(column):
        keys = table.strict_numbers(column, used)
    else:
        keys = np.zeros(len(table)) if column is None else _named_frames(table, column)
    notices = _pooling(table, axes, used, keys, options)
    if choice is None:
        notices += (
            _repeated_tracks(table, used)
            if column is None or is_constant
            else _second_thoughts(table, axes, column, keys[used])
        )
        is_said = any(notice.code == "pooled" for notice in (*table.notices, *notices))
        if not is_said and (column is None or not _varies(table, column, used)):
            notices += unnamed_frames(table, axes, used)
    return Frames(column, keys, tuple(notices))


def _pooling(
    table: Table, axes: tuple[int, ...], used: Bools, keys: Floats, options: ReadOptions
) -> list[Notice]:
    """Ask or warn about each column that tells apart rows of one frame."""
    is_flat = len(axes) < 3 or not _varies(table, axes[2], used)
    apart = table.named(names.IMAGE) + table.named(names.SLICE) * is_flat
    if re.search("global|slide", table.names[axes[0]].lower()):
        # The fields of view are then tiles of one picture.
        apart = [column for column in apart if column not in table.named("fov")]
    labels = [c for c in table.named("label") if not table.is_numeric(c) and not table.named("positionx")]
    frames = (
        np.unique(keys, return_inverse=True)[1] if apart or labels or table.named(names.CHANNEL) else keys
    )
    notices = []
    for column in [c for c in apart + table.named(names.CHANNEL) + labels if c not in axes]:
        if table.names[column] == names.FILE_CHANNEL:
            continue  # the user has been asked
        codes, texts = _groups(table, column, is_label=column in labels)
        known = used & np.array([text != "" for text in texts])[codes] & ~np.isnan(keys)
        n_groups = len(np.unique(frames[known] * len(texts) + codes[known]))
        is_per_point = n_groups == known.sum() and (column in labels or n_groups > _MOST_GROUPS)
        if n_groups == len(np.unique(frames[known])) or is_per_point:
            continue
        values = [texts[code] for code in np.unique(codes[known])]
        label = table.labels[column]
        found = f"{table.source}: column {quoted(label)} has {len(values):,} values ({listed(values, 4)})"
        cure = (
            Choice("where", "keep one", f"{label}={values[0][:100]}"),
            Choice("frame_column", "make each a frame", label),
        )
        if column in apart and options.frame_column is None:
            raise AmbiguousInput(
                f"{found}, which would be mixed.",
                *cure,
                POOL_ROWS,
                where=(*options.where, f"{label}={values[0]}"),
            )
        notices.append(import_notice("pooled", f"{found}, which are pooled.", *cure))
    return notices


def _groups(table: Table, column: int, is_label: bool) -> tuple[Ints, list[str]]:
    """The column's values. ImageJ's labels may be "image:region", of which the image counts."""
    codes, texts = table.categories(column)
    if not is_label or len(texts) < len(table):
        return codes, texts
    images, merged = np.unique([re.sub(":.*", ":*", text[:200]) for text in texts], return_inverse=True)
    return merged[codes], images.tolist()


def _repeated_tracks(table: Table, used: Bools) -> list[Notice]:
    """Without frames, a particle that is listed several times was seen at several times."""
    for column in table.named(names.TRACK):
        tracks = _keys(table, column)[used]
        tracks = tracks[tracks >= 0]
        if table.is_numeric(column) and 1 < len(np.unique(tracks)) < len(tracks) / 2:
            message = f"{table.source}: {quoted(table.labels[column])} repeats, so times seem to be pooled."
            return [import_notice("pooled", message, NAME_FRAMES)]
    return []


def _second_thoughts(table: Table, axes: tuple[int, ...], column: int, keys: Floats) -> list[Notice]:
    """What a user should know about a frame column that they did not choose."""
    label, n_frames = quoted(table.labels[column]), len(np.unique(keys))
    if n_frames == 1:
        return []
    if column in table.named(names.TIME) and n_frames > max(len(keys) / 2, 10):
        raise AmbiguousInput(
            f"{table.source}: nearly every row has its own {label}.",
            POOL_ROWS,
            NAME_FRAMES,
            frame_column=table.labels[column] if n_frames < len(keys) else POOLED,
        )
    found = f"{table.source}: {label} was read as {n_frames:,} frames"
    if column in table.named(names.SLICE):
        as_depth = Choice("columns", "make it z"), Choice("scale", "give its step")
        return [import_notice("frames", f"{found}, but it may be depth.", *as_depth)]
    if (
        len(keys) < _FEWEST_FOR_A_PATTERN * n_frames
        and table.unit(axes[0]) == "nm"
        and not (table.named(names.TRACK) or table.boxes)
    ):
        message = f"{found}. Each holds few points, so they may be localisations of one sample."
        return [import_notice("frames", message, POOL_ROWS)]
    return []


def _named_frames(table: Table, column: int) -> Floats:
    """Frames that have names go by the numbers in them, and dates and clock times as the table has them."""
    codes, texts = table.categories(column)
    if any(_DATE_OR_TIME.search(text) for text in texts):
        ranks = np.unique(codes, return_index=True)[1].tolist()
    else:
        places = {text: place for place, text in enumerate(in_natural_order(texts))}
        ranks = [places[text] for text in texts]
    return np.where([text == "" for text in texts], np.nan, ranks)[codes]


def _keys(table: Table, column: int) -> Floats:
    if table.is_numeric(column):
        values = table.numbers(column)[0]
        return np.where(np.isfinite(values), values, np.nan)
    codes, texts = table.categories(column)
    return np.where(np.array([text == "" for text in texts])[codes], np.nan, codes)


def _has_values(table: Table, column: int) -> bool:
    return table.columns[column].dtype == object or table.is_numeric(column)


def _varies(table: Table, column: int, used: Bools) -> bool:
    keys = _keys(table, column)[used]
    return len(keys) > 0 and bool(np.fmin.reduce(keys) < np.fmax.reduce(keys))
