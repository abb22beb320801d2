"""Small operations on grey images."""

from functools import reduce

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.pictures.stack import Pixels

_STRIP = 200_000  # bytes, which fit in the processor's cache with what is made from them


def as_grey(planes: Pixels) -> Pixels:
    """The mean of the channels of an array [channel, y, x]."""
    if len(planes) == 1 or not planes.strides[0]:  # one plane may stand for all
        return np.asarray(planes[0])
    with np.errstate(invalid="ignore", over="ignore"):
        total = planes[0].astype(np.uint16 if planes.dtype == np.uint8 and len(planes) < 256 else np.float32)
        for plane in planes[1:]:
            np.add(total, plane, out=total, casting="unsafe")
        return np.asarray(np.divide(total, len(planes), dtype=np.float32))


def as_finite(image: Pixels) -> Floats:
    """A float32 copy, with the median in place of values that are missing or absurd."""
    with np.errstate(over="ignore", invalid="ignore"):
        values = np.array(image, dtype=np.float32, order="C")
    if image.dtype.kind == "f" and not -1e30 < values.min(initial=0) <= values.max(initial=0) < 1e30:
        usable = np.abs(values) < 1e30
        values[~usable] = np.median(values[usable]) if usable.any() else 0
    return values


def without_hot_pixels(image: Pixels) -> Floats:
    """Level each pixel that stands out far more sharply than optics allow: hot, dead, or hit by a ray."""
    values = as_finite(image)
    # A camera's own whole numbers are narrower than floats, and so quicker to compare.
    padded = np.pad(image if image.dtype in (np.uint8, np.uint16) else values, 1, mode="reflect")
    n_rows = 1 + _STRIP // padded[0].nbytes
    for top in range(0, len(values), n_rows):
        around = padded[top : top + n_rows + 2]
        own, high, low = (
            around[1:-1, 1:-1],
            _of_neighbours(np.maximum, around),
            _of_neighbours(np.minimum, around),
        )
        spread = high - low
        excess = np.maximum(own, high) - np.minimum(own, low) - spread
        odd = np.flatnonzero(excess > spread)
        odd = odd[excess.take(odd) > 6.0 * spread.take(odd)]
        values[top : top + n_rows].put(odd, low.take(odd) + spread.take(odd) / 2)
    return values


def _of_neighbours(extreme: np.ufunc, padded: Floats) -> Floats:
    beside = extreme(padded[:, :-2], padded[:, 2:])
    rows = extreme(beside, padded[:, 1:-1])
    return np.asarray(extreme(extreme(rows[:-2], rows[2:]), beside[1:-1]))


def binned(image: Floats, factor: int) -> Floats:
    """The means of squares of `factor` pixels a side. Rows and columns that fill no square are dropped."""
    if factor == 1:
        return image
    height, width = (side // factor * factor for side in image.shape)
    rows = reduce(np.add, (image[start:height:factor, :width] for start in range(factor)))
    return np.asarray(reduce(np.add, (rows[:, start::factor] for start in range(factor))) / factor**2)


def display_levels(image: Pixels) -> tuple[float, float]:
    """The grey levels to show as black and white. Hot pixels do not count; a lone particle does."""
    values = without_hot_pixels(image[:: 1 + image.shape[0] // 1500, :: 1 + image.shape[1] // 1500])
    low, middle, high = (float(level) for level in np.percentile(values, [0.05, 50, 99.95]))
    if low == high:
        finite = as_finite(image)
        low, high = float(finite.min()), float(finite.max())
    elif high - middle < 2 * (middle - low) and middle - low < 2 * (high - middle):
        low, high = float(values.min()), float(values.max())  # the percentiles saw only noise
    return (low, high) if high > low else (low, low + max(1.0, abs(low)))
