"""All frames of a table of coordinates, end to end in a few arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Floats, Ints, Texts
from hyperscope.engine.base.limits import LARGEST, LIMITS
from hyperscope.engine.data.pattern import Pattern
from hyperscope.engine.session.frame_windows import FrameWindows, check_windows, pack_windows, unpack_windows
from hyperscope.engine.session.tree import require, slices

LONGEST_TYPES = 1 << 28
"""Characters in all types together, each as wide as the longest, unless that is 64 or fewer."""


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    frames: Ints
    """The frames that have this column, ..."""
    values: Floats
    """... and its values in them."""


@dataclass(frozen=True, eq=False)
class Types:
    names: tuple[str, ...]
    frames: Ints
    values: Ints
    """Indices into `names`."""


@dataclass(frozen=True, eq=False)
class PackedFrames:
    points: Floats
    frame_offsets: Ints
    """Frame i is points[frame_offsets[i] : frame_offsets[i + 1]]."""
    columns: tuple[Column, ...] = ()
    types: Types | None = None
    frame_windows: FrameWindows = field(default_factory=FrameWindows)


def pack(frames: Sequence[Pattern], dimension: int) -> PackedFrames:
    columns: dict[str, dict[int, Floats]] = {}
    for index, frame in enumerate(frames):
        for name, values in frame.columns.items():
            columns.setdefault(name, {})[index] = values
    return PackedFrames(
        _joined([frame.points for frame in frames], (dimension,)),
        np.cumsum([0, *(len(frame.points) for frame in frames)]),
        tuple(
            Column(name, np.array(list(own)), _joined(list(own.values()))) for name, own in columns.items()
        ),
        _pack_types({index: frame.types for index, frame in enumerate(frames) if frame.types is not None}),
        pack_windows({index: frame.window for index, frame in enumerate(frames) if frame.window is not None}),
    )


def _joined(parts: list[Floats], row_shape: tuple[int, ...] = ()) -> Floats:
    """Unlike `np.concatenate`, this lets other threads run between the parts."""
    if len(parts) == 1:
        return parts[0]
    whole, start = np.empty((sum(map(len, parts)), *row_shape)), 0
    for part in parts:
        whole[start : start + len(part)] = part
        start += len(part)
    return whole


def _pack_types(by_frame: dict[int, Texts]) -> Types | None:
    if not by_frame:
        return None
    codes: dict[str, int] = {}
    values, start = np.empty(sum(map(len, by_frame.values())), np.int64), 0
    for types in by_frame.values():
        for first in range(0, len(types), 20_000):
            run = [codes.setdefault(name, len(codes)) for name in types[first : first + 20_000].tolist()]
            values[start : start + len(run)] = run
            start += len(run)
    return Types(tuple(codes), np.array(list(by_frame)), values)


def check_packed(packed: PackedFrames, dimension: int, where: str) -> None:
    points, offsets, types = packed.points, packed.frame_offsets, packed.types
    require(points.shape[1:] == (dimension,), f"{where}/points", f"does not have {dimension} columns")
    is_finite = all((np.abs(points[rows]) < LARGEST).all() for rows in slices(points))
    require(is_finite, f"{where}/points", "holds a position that is not finite")
    fits = offsets.ndim == 1 and 2 <= len(offsets) <= LIMITS["frames"] + 1
    fits = fits and offsets[0] == 0 and offsets[-1] == len(points) and all(offsets[1:] >= offsets[:-1])
    require(fits, f"{where}/frame_offsets", "does not divide the points into frames")
    counts = np.diff(offsets)
    for number, column in enumerate(packed.columns):
        _check_column(column, counts, f"{where}/columns/{number}")
    if types is not None:
        _check_column(types, counts, f"{where}/types")
        codes, longest = types.values, max(map(len, types.names), default=0)
        fits = not len(codes) or 0 <= codes.min() <= codes.max() < len(types.names)
        require(fits, f"{where}/types/values", "refers to a name that does not exist")
        require(longest <= 64 or longest * len(codes) <= LONGEST_TYPES, f"{where}/types/names", "is too long")
    check_windows(packed.frame_windows, len(counts), dimension, f"{where}/frame_windows")


def _check_column(column: Column | Types, counts: Ints, where: str) -> None:
    frames = column.frames
    fits = frames.ndim == 1 and ((frames >= 0) & (frames < len(counts))).all()
    require(fits and (np.diff(frames) > 0).all(), f"{where}/frames", "names frames that do not exist")
    require(column.values.shape == (counts[frames].sum(),), f"{where}/values", "is not one value per point")


def unpack(packed: PackedFrames) -> tuple[Pattern, ...]:
    counts = np.diff(packed.frame_offsets)
    columns: list[dict[str, Floats]] = [{} for _ in counts]
    for column in packed.columns:
        for index, values in _by_frame(column, counts):
            columns[index][column.name] = values
    types = {}
    if packed.types is not None:
        names = np.array(packed.types.names, dtype=str)
        types = {index: names[codes] for index, codes in _by_frame(packed.types, counts)}
    windows = unpack_windows(packed.frame_windows)
    return tuple(
        Pattern(packed.points[start:stop], columns[index], types.get(index), windows.get(index))
        for index, (start, stop) in enumerate(pairwise(packed.frame_offsets.tolist()))
    )


def _by_frame(column: Column | Types, counts: Ints) -> Iterator[tuple[int, NDArray[Any]]]:
    spans = pairwise([0, *np.cumsum(counts[column.frames]).tolist()])
    for index, (start, stop) in zip(column.frames.tolist(), spans, strict=True):
        yield index, column.values[start:stop]
