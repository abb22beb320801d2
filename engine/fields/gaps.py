"""Pixels that hold no measurement: NaN, or clipped at an end of the camera's range.

Tiles need room, so only patches are cut out of the window. Specks are filled in from their neighbours.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Bools, Floats

MOST_CLIPPED = 0.25
"""If more of the pixels lie at the two ends, the ends are phases or a background, and not a fault."""
MOST_PATCHES = 30
"""Likewise, more patches than this are the pattern."""
MASK_CELLS = {1: 4096, 2: 256, 3: 64}
"""Along the longest side of the mask of patches."""


def missing(values: NDArray[Any]) -> Bools | None:
    if values.dtype.kind != "f" or (is_finite := np.isfinite(values)).all():
        return None
    return np.asarray(~is_finite)


def clipped(values: NDArray[Any]) -> Bools | None:
    """Pixels at the highest or lowest level, where far more lie than at the levels next to it."""
    gone = missing(values)
    known = values if gone is None else values[~gone]
    if not known.size:
        return None
    low, high = known.min(), known.max()
    counts = [np.count_nonzero(known == end) for end in (low, high)]
    if max(counts) <= 3 or sum(counts) > MOST_CLIPPED * known.size:
        return None
    if len(np.unique(known.ravel()[:: 1 + known.size // 5000])) < 16:  # a few phases, or labels
        return None
    near = max(0.02 * (float(high) - float(low)), 1.5 * (values.dtype.kind != "f"))
    beside = np.count_nonzero(known < float(low) + near), np.count_nonzero(known > float(high) - near)
    ends = [end for end, at, by in zip((low, high), counts, beside, strict=True) if at > 3 + 2 * (by - at)]
    return np.isin(values, ends) if ends else None


def lone(chosen: Bools) -> Bools:
    """Those with no chosen neighbour, as hot pixels are."""
    from scipy.ndimage import uniform_filter

    return np.asarray(chosen & (uniform_filter(chosen.astype(np.float32), 3) < 1.5 / 3**chosen.ndim))


def patches(gaps: Bools, feature: Floats) -> Bools | None:
    """A coarse mask of the gaps that are as wide as a feature, whose size is in pixels along each axis."""
    from scipy.ndimage import label, maximum_filter, minimum_filter

    width = 2 * np.maximum(feature // 2, 1).astype(int) + 1
    cores = minimum_filter(gaps, width)
    if not 0 < label(cores)[1] <= MOST_PATCHES:
        return None
    found, step = maximum_filter(cores, 2 * width + 1) & gaps, mask_step(gaps.shape)
    for axis, size in enumerate(gaps.shape):
        found = np.logical_or.reduceat(found, np.arange(0, size, step), axis)
    return np.asarray(found)


def mask_step(shape: tuple[int, ...]) -> int:
    """The pixels along one side of a cell of that mask."""
    return math.ceil(max(shape) / MASK_CELLS[len(shape)])


def fill(values: Floats, gaps: Bools) -> None:
    """Give each gap the mean of the nearest known pixels, or zero deep inside a wide one."""
    from scipy.ndimage import uniform_filter

    values[gaps], left = 0, gaps.copy()
    for width in (3, 3, 5, 9):
        share = uniform_filter((~left).astype(np.float32), width)
        reached = left & (share > 0.5 / width**gaps.ndim)
        values[reached] = uniform_filter(values, width)[reached] / share[reached]
        if not (left := left & ~reached).any():
            return


def error_power(gaps: Bools, feature: float) -> float:
    """What wrong values in these gaps may add to the spectral density, in variances times pixels.

    A gap is off by about a standard deviation if it is a quarter of a feature wide, and by less if narrower.
    """
    from scipy.ndimage import label

    sizes = np.bincount(label(gaps)[0][gaps])[1:].astype(float)
    errors = np.minimum(4 * sizes ** (1 / gaps.ndim) / feature, 1)
    return float(np.sum(errors**2 * sizes * np.minimum(sizes, feature**gaps.ndim)) / gaps.size)
