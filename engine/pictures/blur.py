"""Blurs as matrix products, which are quicker than a loop over pixels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hyperscope.engine.base.arrays import Floats

_BLOCK = 32  # rows or columns from one product: more would multiply mostly zeros


def gaussian_band(count: int, width: float, truncate: float) -> Floats:
    """The matrix that gives `count` blurred values, from them and the few more on either side that they need."""
    reach = int(truncate * width + 0.5)
    return _band(count, np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2))


def blurred(image: Floats, width: float, truncate: float = 4.0) -> Floats:
    """SciPy's `gaussian_filter` of a 2D image, to the rounding of its type."""
    return _filtered(image, gaussian_band(_BLOCK, width, truncate).astype(image.dtype))


def local_means(image: Floats, reach: int) -> Floats:
    """SciPy's `uniform_filter`, over squares that reach this many pixels from their middle."""
    return _filtered(image, _band(_BLOCK, np.ones(2 * reach + 1)).astype(image.dtype))


def _band(count: int, weights: Floats) -> Floats:
    return sliding_window_view(np.pad(weights / weights.sum(), count - 1), count + len(weights) - 1)[::-1]


def _filtered(image: Floats, band: Floats) -> Floats:
    span, reach = band.shape[1], (band.shape[1] - _BLOCK) // 2
    rows, columns = (
        np.pad(np.arange(side), (reach, reach + -side % _BLOCK), mode="symmetric") for side in image.shape
    )
    n_rows, n_columns = image.shape
    both = np.empty((len(rows) - 2 * reach, len(columns) - 2 * reach), image.dtype)
    # Strip by strip, so that what is blurred downwards is still in the cache when it is blurred across.
    down, across = np.empty((_BLOCK, len(columns)), image.dtype), band.T.copy()
    pieces = sliding_window_view(down, span, axis=1)[:, ::_BLOCK].swapaxes(0, 1)
    margins = np.r_[:reach, reach + n_columns : len(columns)]
    mirrored = reach + columns[margins]
    for top in range(0, n_rows, _BLOCK):
        is_inside = reach <= top <= n_rows - _BLOCK - reach
        strip = image[top - reach : top - reach + span] if is_inside else image[rows[top : top + span]]
        np.matmul(band, strip, out=down[:, reach : reach + n_columns])
        down[:, margins] = down[:, mirrored]
        np.matmul(pieces, across, out=both[top : top + _BLOCK].reshape(_BLOCK, -1, _BLOCK).swapaxes(0, 1))
    return np.ascontiguousarray(both[:n_rows, :n_columns])
