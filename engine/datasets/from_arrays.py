"""Datasets from the arrays that a script passes in."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST, check_limit
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.windows import Box, Window

Data = Dataset | ArrayLike | Sequence[ArrayLike]
WEIGHTS = "weights"
"""The column that holds the weights that a script gave as numbers."""
_FRAME_LABELS = {"frame", "t", "time", "slice", "step", "timestep"}
_BOUNDING_BOXES = WeakKeyDictionary[Dataset, Box]()
"""Kept, because a long movie's is wanted again at every step from frame to frame."""


def as_dataset(data: Data, weights: Floats | None = None) -> Dataset:
    """A dataset from itself, an (n, d) or (n,) array, a tuple of columns, or a sequence of frames."""
    if isinstance(data, Dataset):
        if weights is None:
            return data
        shares = _by_frame(weights, [len(points) for points in data])
        return data.with_frames(
            [replace(f, columns={WEIGHTS: w}) for f, w in zip(data.frames, shares, strict=True)]
        )
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError(f"{data} is a file name, not points. Pass hyperscope.read(name) instead.")
    arrays, notices = _split_frames(data)
    check_limit("frames", len(arrays), "The movie", "Pass a part of it.")
    frames = [_as_points(a, f"Frame {i}" if len(arrays) > 1 else "The array") for i, a in enumerate(arrays)]
    dimensions = {points.shape[1] for points, _ in frames if len(points)}
    if not dimensions:
        raise InputError("There are no points. Pass an (n, d) array with one row per point.")
    if len(dimensions) > 1:
        raise InputError("The frames have different numbers of columns. Give each frame the same axes.")
    d = dimensions.pop()
    patterns = [Pattern(points.reshape(-1, d)) for points, _ in frames]
    if weights is not None:
        shares = _by_frame(weights, [len(kept) for _, kept in frames])
        patterns = [
            replace(pattern, columns={WEIGHTS: share[kept]})
            for pattern, share, (_, kept) in zip(patterns, shares, frames, strict=True)
        ]
    return Dataset(tuple(patterns), d, warnings=notices)


def flat_weights(weights: Any) -> Floats:
    """The weights of all frames in a row, with NaN for a masked one."""
    try:
        parts = list(weights) if isinstance(weights, Iterator) else weights
        parts = parts if np.ndim(next(iter(parts))) else [parts]
        filled = [
            np.ma.filled(part.astype(float), np.nan) if np.ma.is_masked(part) else part for part in parts
        ]
        return np.concatenate(list(map(np.ravel, filled)), dtype=float)
    except (TypeError, ValueError, StopIteration) as error:
        raise InputError("The weights are not numbers. Give one number per point.") from error


def _by_frame(weights: Floats, counts: list[int]) -> list[Floats]:
    """One frame's weights may serve every frame."""
    if set(counts) == {len(weights)}:
        return [weights] * len(counts)
    if len(weights) != sum(counts):
        raise InputError(f"The weights do not match the {sum(counts):,} points. Give one number per point.")
    return np.split(weights, np.cumsum(counts)[:-1])


def _split_frames(data: Any) -> tuple[list[Any], tuple[Notice, ...]]:
    if isinstance(data, np.ndarray):
        return list(data) if data.ndim == 3 else [data], ()
    if not isinstance(data, list | tuple):
        return [data], ()
    if _could_be_columns(data):
        if isinstance(data, tuple) or not isinstance(data[0], np.ndarray):
            return [np.ma.column_stack(data)], ()
        # A list of arrays has always been a movie.
        message = (
            f"The list of {len(data)} flat arrays was read as a movie in 1D. If they are x and y, pass the tuple "
            "(x, y). If they are frames, pass each with the shape (n, 1) to be rid of this warning."
        )
        warnings.warn(message, stacklevel=5)
        return list(data), (Notice("columns", message),)
    for first in data:
        if not hasattr(first, "__len__"):
            break
        if len(first):
            row = next(iter(first)) if isinstance(first, list | tuple) else None
            is_frame = getattr(first, "ndim", 0) == 2 or isinstance(row, list | tuple | np.ndarray)
            is_line = isinstance(first, np.ndarray) and len(first) > 3
            return list(data) if is_frame or is_line else [data], ()
    return [data], ()


def _could_be_columns(data: Sequence[Any]) -> bool:
    """Two or three flat lists of one length, too long for points. If all are sorted, they are frames in 1D."""
    if len(data) not in (2, 3):
        return False
    try:
        columns = [np.asarray(column, dtype=float) for column in data]
    except (TypeError, ValueError):
        return False
    is_table = all(column.shape == (columns[0].size,) for column in columns) and columns[0].size > 3
    return is_table and not all((np.diff(column) >= 0).all() for column in columns)


def _as_points(values: Any, name: str) -> tuple[Floats, Bools]:
    """A checked (n, d) float64 array, and which of the given rows it holds: those with nothing masked."""
    values = _named_axes(values, name)
    if isinstance(values, list | tuple) and values and np.ma.isMaskedArray(values[0]):
        values = np.ma.array(values)
    try:
        if np.iscomplexobj(values):
            raise TypeError
        points = np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} is not an array of real numbers. Give one row of x, y per point."
        ) from error
    if points.ndim == 1:
        points = points[:, None]
    if points.ndim != 2 or (len(points) and not 1 <= points.shape[1] <= 3):
        raise InputError(f"{name} has shape {points.shape}. Give one row per point and one to three columns.")
    check_limit("points in a frame", len(points), name, "Analyse a part of the pattern.")
    kept: Bools = np.ones(len(points), dtype=bool)
    if np.ma.is_masked(values):
        kept &= ~np.ma.getmaskarray(values).reshape(points.shape).any(axis=1)
        points = points[kept]
    if points.size and not (points.min() > -LARGEST and points.max() < LARGEST):
        bad = np.flatnonzero(~(np.abs(points) < LARGEST).all(axis=1))[0]
        row = np.flatnonzero(kept)[bad]
        raise InputError(f"{name}, row {row}: {points[bad]} is not a finite position. Remove or correct it.")
    return points, kept


def _named_axes(table: Any, name: str) -> Any:
    """The columns of another library's table go by name, never by position: trackpy's are y, x, mass."""
    labels = {str(label).lower(): label for label in getattr(table, "columns", ())}
    if all(label.isdigit() for label in labels):
        return table
    is_movie = any(len(set(table[labels[label]])) > 1 for label in labels.keys() & _FRAME_LABELS)
    if "x" not in labels or is_movie:
        raise InputError(
            f"{name} is a table with the columns {', '.join(list(labels)[:8])}. Pass it as a pandas DataFrame, "
            "or pass one frame's coordinates as a plain array."
        )
    return table[[labels[axis] for axis in "xyz" if axis in labels]]


def default_window(data: Dataset) -> Window:
    """The file's own box or image size, else the bounding box of all frames."""
    if data.window is not None:
        return data.window
    if data not in _BOUNDING_BOXES:
        _BOUNDING_BOXES[data] = _bounding_box(data)
    return _BOUNDING_BOXES[data]


def _bounding_box(data: Dataset) -> Box:
    extents = [[(axis.min(), axis.max()) for axis in points.T] for points in data if len(points)]
    if not extents:
        raise InputError(f"{data.name} holds no points. Check the file and the row filter.")
    lower, upper = np.min(extents, axis=0)[:, 0], np.max(extents, axis=0)[:, 1]
    for name, low, high in zip("xyz", lower, upper, strict=False):
        if low == high:
            raise InputError(
                f"{data.name}: every point has {name} = {low:g}, so the points span no region. "
                "Check which columns are the coordinates, and leave out a constant one."
            )
    return Box(lower, upper)
