"""A table and the user's choices become a dataset."""

import itertools
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats, Ints
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST, check_limit
from hyperscope.engine.base.progress import Progress, unwatched
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.data.pattern import RADIUS, Pattern
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.readers.errors import OTHER_COLUMNS, NoPoints, listed
from hyperscope.engine.readers.tables import degrees, marks
from hyperscope.engine.readers.tables.axes import Axes
from hyperscope.engine.readers.tables.boxes import FileBox
from hyperscope.engine.readers.tables.frame_numbers import NAME_FRAMES, Frames, choose_frames
from hyperscope.engine.readers.tables.regions import as_window
from hyperscope.engine.readers.tables.row_filters import choose_rows
from hyperscope.engine.readers.tables.table import Table
from hyperscope.engine.readers.tables.units import Scaling, choose_scaling
from hyperscope.engine.windows import Window

_KEEP_PART = Choice("where", "keep a part")


def to_dataset(
    table: Table, axes: Axes, options: ReadOptions, progress: Progress = unwatched, keep_z: bool = False
) -> Dataset:
    """`keep_z` is for a flat frame of a movie in 3D."""
    used, notices = choose_rows(table, options.where)
    if not used.any():
        found = f"{table.source}: none of its {len(table):,} rows"
        if options.where:
            raise NoPoints(f"{found} passes {listed(options.where)}.", Choice("where", "loosen that"))
        raise NoPoints(f"{found} is left as a point. Check the file.")
    positions = [table.strict_numbers(column, used) for column in axes.columns]
    progress(0.2)
    framing = choose_frames(table, axes.columns, used, options)
    rows, dropped = _complete_rows(table, used, [*positions, framing.keys])
    rows = rows[np.argsort(framing.keys[rows], kind="stable")]
    starts = np.flatnonzero(np.diff(framing.keys[rows], prepend=-np.inf))
    bounds = np.append(starts, len(rows))
    check_limit("frames", len(starts), table.source, NAME_FRAMES, _KEEP_PART)
    check_limit("points in a frame", int(np.diff(bounds).max()), table.source, _KEEP_PART)
    progress(0.5)

    if len(positions) == 3 and not keep_z and _is_flat(positions[0][rows], positions[2][rows], bounds):
        positions.pop()
    columns = axes.columns[: len(positions)]
    points, scaling = _placed(
        table, axes, rows, np.column_stack([values[rows] for values in positions]), options
    )
    scale = scaling.factors
    if max(points.max(), -points.min()) >= LARGEST:
        raise InputError(
            f"{table.source}: the factor takes the positions beyond 1e100.",
            Choice("scale", "make it smaller"),
        )

    taken = {*axes.columns, framing.column}
    weights = marks.weight_columns(table, rows, taken)
    radii = marks.radii(table, rows, taken, scaling.written, scale)
    weights = weights if radii is None else {RADIUS: radii} | weights
    types = marks.point_types(table, rows, taken)
    frames = []
    for start, stop in itertools.pairwise(bounds.tolist()):
        progress(0.7 + 0.2 * start / len(rows))
        own = {name: values[start:stop] for name, values in weights.items()}
        frames.append(Pattern(points[start:stop], own, None if types is None else types[start:stop]))
    numbers, times = _numbering(table, framing, rows[starts])
    data = Dataset(
        tuple(frames),
        len(columns),
        unit=scaling.unit,
        frame_numbers=numbers,
        times=times,
        warnings=(*table.notices, *axes.notices, *scaling.notices, *notices, *framing.notices, *dropped),
        options=options,
    )
    if table.region is not None and columns == table.axes[:2]:
        return _with_region(data, table, axes, scale)
    has_box = any(table.boxes.values()) and set(columns) <= set(table.axes)
    return _boxed(data, table, columns, scale, rows[starts], progress) if has_box else data


def _complete_rows(table: Table, used: Bools, needed: list[Floats]) -> tuple[Ints, list[Notice]]:
    lacking = used & np.logical_or.reduce([np.isnan(values) for values in needed])
    rows = np.flatnonzero(used & ~lacking)
    if not lacking.any():
        return rows, []
    first = table.place(int(lacking.argmax()))
    if not len(rows):
        raise NoPoints(
            f"{table.source}: from {first} on, every row has an empty or NaN position or frame. "
            "Check the file.",
            OTHER_COLUMNS,
        )
    message = (
        f"{table.source}: {lacking.sum():,} of {used.sum():,} rows have a missing coordinate or frame "
        f"and are left out. The first is {first}."
    )
    return rows, [Notice("dropped_rows", message, cure="choose_columns")]


def _is_flat(x: Floats, z: Floats, bounds: Ints) -> bool:
    """Whether z is constant: in the whole table, or in each frame where frames have enough points to tell."""
    rounding = 1e-13 * np.ptp(x)  # what a rotation into the plane leaves
    if len(z) >= 3 * (len(bounds) - 1):
        return bool(np.abs(z - np.repeat(z[bounds[:-1]], np.diff(bounds))).max() <= rounding)
    return bool(z.min() == z.max()) and (len(z) > 1 or z[0] == 0)


def _placed(
    table: Table, axes: Axes, rows: Ints, points: Floats, options: ReadOptions
) -> tuple[Floats, Scaling]:
    """The points in one unit of length."""
    if axes.centre is None:
        scaling = choose_scaling(
            table, axes.columns[: points.shape[1]], len(axes.columns), int(rows[0]), options
        )
        if options.scale is None and scaling.unit is None and not table.axes:
            scaling = replace(scaling, notices=tuple(degrees.unnamed_degrees(table.source, points)))
        return points * scaling.factors, scaling
    if (wrong := (np.abs(points[:, :2]) > (360, 90)).any(axis=1)).any():
        place = table.place(rows[wrong.argmax()])
        raise InputError(f"{table.source}, {place} is no longitude and latitude. Correct or remove that row.")
    points = degrees.project(points, axes.centre)
    notice = degrees.projection_notice(table.source, points, axes.centre)
    return points, Scaling(np.ones(points.shape[1]), "m", "m", (notice,))


def _with_region(data: Dataset, table: Table, axes: Axes, scale: Floats) -> Dataset:
    """The region that was drawn around the points is their window, if it holds them."""
    import shapely

    window = as_window(
        shapely.transform(
            table.region, lambda xy: degrees.project(xy, axes.centre) if axes.centre else xy * scale
        )
    )
    message = f"{table.source}: the outline around the points is not a point itself"
    # A cell on the outline may have its centre just outside.
    if window.contains(np.concatenate(list(data))).mean() > 0.98:
        notice = Notice("region", f"{message}, but is the window.")
        return replace(data, window=window, warnings=(*data.warnings, notice))
    notice = Notice(
        "region", f"{message}. It leaves some out, so it is not the window.", (window,), "use_window"
    )
    return replace(data, warnings=(*data.warnings, notice))


def _numbering(table: Table, framing: Frames, first_rows: Ints) -> tuple[Ints | None, Floats | None]:
    """Each frame's own number, and its time in seconds, where the table has them."""
    numbers = times = None
    if framing.column is not None:
        keys = framing.keys[first_rows]
        if table.is_numeric(framing.column) and (keys == np.round(keys)).all() and np.abs(keys).max() < 2**62:
            numbers = keys.astype(np.int64)
        for column in table.named("t|time|positiont"):
            values = table.numbers(column)[0][first_rows]
            if (
                table.unit(column) in ("s", "sec")
                and np.isfinite(values).all()
                and (np.diff(values) > 0).all()
            ):
                times = values
    return numbers, times


def _boxed(
    data: Dataset, table: Table, columns: tuple[int, ...], scale: Floats, first_rows: Ints, progress: Progress
) -> Dataset:
    """The dataset with the file's box as its window."""
    axes, boxes = [table.axes.index(column) for column in columns], list(table.boxes.values())
    known: dict[FileBox | None, tuple[FileBox | None, Window | None]] = {None: (None, None)}
    frames, windows, notices = list[Pattern](), [], {}
    blocks = np.searchsorted(list(table.boxes), first_rows, side="right") - 1
    for frame, row, block in zip(data.frames, first_rows, blocks, strict=True):
        progress(0.9 + 0.1 * len(frames) / len(data))
        whole = boxes[block]
        if whole is not None and whole not in known:
            part = whole.along(axes, scale)
            try:
                known[whole] = part, part.window() if part else None
            except InputError as error:
                raise InputError(f"{table.source}, the box above {table.place(row)}: {error}") from error
        box, window = known[whole]
        if box is None:
            notices["no_box"] = "the file's box does not cover every frame and chosen axis. Check the window."
        elif box.is_partly_periodic:
            notices["partly_periodic"] = "the box is periodic along only some axes, and is analysed as open."
        # An open window would cut off the points that have crossed a periodic side.
        if box and (table.unwrapped or box.is_partly_periodic):
            frame = replace(frame, points=box.wrap(frame.points))
        windows.append(window)
        frames.append(frame if window == windows[0] else replace(frame, window=window))
    warnings = (*data.warnings, *(Notice(code, f"{table.source}: {text}") for code, text in notices.items()))
    return replace(data, frames=tuple(frames), window=windows[0], warnings=warnings)
