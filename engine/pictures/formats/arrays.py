"""Arrays of numbers as pictures, and how they are told from tables of coordinates."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import LARGEST
from hyperscope.engine.pictures.stack import Calibration, Pixels, Stack, check_size

LEAST_SIDE = 24
"""An array with a shorter side is a table: no picture so narrow holds a pattern."""
_LEAST_LIKENESS = 0.15  # of neighbours. Independent numbers give 0 ± 0.04 in the smallest picture


def axes_of(shape: tuple[int, ...], dtype: np.dtype[Any], stated: str = "") -> str | None:
    """A letter for each axis: T, Z, C, Y, X, S for colour, or Q for unknown. None if this is no picture."""
    if dtype.kind not in "buif" or not 2 <= len(shape) <= 5:
        return None
    letters = stated.upper()
    if len(set(letters)) == len(letters) == len(shape) and {"X", "Y"} <= set(letters) <= set("TZCYX"):
        return letters
    if len(shape) > 2 and shape[-1] in (3, 4) and dtype.kind == "u" and dtype.itemsize <= 2:
        return ("", "Q", "TZ")[len(shape) - 3] + "YXS"
    if len(shape) > 3 and shape[-1] == 1:
        return ("Q", "TZ")[len(shape) - 4] + "YXC"
    return ("", "Q", "QZ", "TCZ")[len(shape) - 2] + "YX"  # the order of OME-Zarr and napari


def is_wide_enough(shape: tuple[int, ...], axes: str | None) -> bool:
    return axes is not None and min(shape[axes.index("Y")], shape[axes.index("X")]) >= LEAST_SIDE


def plane_of(array: Any, axes: str, index: int) -> Pixels:
    """As [channel, y, x]. Only that plane of the array is read."""
    time, depth = divmod(index, array.shape[axes.index("Z")] if "Z" in axes else 1)
    values = np.asarray(array[tuple({"T": time, "Q": time, "Z": depth}.get(a, slice(None)) for a in axes)])
    left = [axis for axis in axes.replace("S", "C") if axis in "CYX"]
    values = values.transpose([left.index(axis) for axis in "CYX" if axis in left])
    return values.reshape(-1, *values.shape[-2:])[: 3 if "S" in axes else None]


def array_stack(path: Path, array: Any, stated: str = "", calibration: Calibration | None = None) -> Stack:
    axes = axes_of(array.shape, array.dtype, stated)
    if axes is None or not math.prod(array.shape):
        raise InputError(
            f"{path} holds an array of shape {array.shape} of {array.dtype}. Save grey levels as [y, x], "
            "[z, y, x] or [time, z, y, x]."
        )
    size = dict.fromkeys("TQZC", 1) | dict(zip(axes, array.shape, strict=True))
    length = size["T"] * size["Q"] * size["Z"]
    check_size(path, size["Y"] * size["X"] * max(1, size["C"] // 4), length)
    return Stack(
        path,
        length,
        (size["Y"], size["X"]),
        3 if "S" in axes else size["C"],
        "S" in axes,
        lambda index: plane_of(array, axes, index),
        calibration,
        n_slices=size["Z"],
        slices_are_certain=axes == stated.upper(),
    )


def looks_like_picture(stack: Stack) -> bool:
    """Neighbouring pixels are alike along both axes. A table's neighbouring columns are not."""
    if min(stack.shape) < LEAST_SIDE:
        return False
    planes = stack.read(stack.length // 2)
    plane = planes.max(axis=0) if stack.is_colour else planes[0]
    # Cameras and masks give short integers. But colours have the shape of frames × points × axes.
    if plane.dtype.kind in "bui" and plane.dtype.itemsize <= 2 and not stack.is_colour:
        return True
    values = np.nan_to_num(plane[:1000, :1000].astype(float), posinf=0, neginf=0).clip(-LARGEST, LARGEST)
    values -= values.mean(axis=0)
    values -= values.mean(axis=1, keepdims=True)
    likeness = min(np.sum(values[1:] * values[:-1]), np.sum(values[:, 1:] * values[:, :-1]))
    # In a table one or two columns, such as the positions, hold nearly all the spread.
    spreads = np.sort(np.sum(values**2, axis=0))
    return bool(likeness > _LEAST_LIKENESS * spreads.sum() and spreads[-4:].sum() < 0.7 * spreads.sum())
