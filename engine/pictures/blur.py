"""Blurs as matrix products, which are quicker than a loop over pixels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hyperscope.engine.base.arrays import Floats

_BLOCK = 16  # rows or columns from one product: more would multiply mostly zeros
_STRIP = 4 * _BLOCK  # rows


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
    (n_rows, n_columns), span, reach = image.shape, band.shape[1], (band.shape[1] - _BLOCK) // 2
    rows = np.pad(np.arange(n_rows), (reach, reach + -n_rows % _STRIP), mode="symmetric")
    columns = np.pad(np.arange(n_columns), (reach, reach + -n_columns % _BLOCK), mode="symmetric")
    both = np.empty((len(rows) - 2 * reach, len(columns) - 2 * reach), image.dtype)
    # Strip by strip, so that what is blurred downwards is still in the cache when it is blurred across.
    down, across = np.empty((_STRIP, len(columns)), image.dtype), band.T.copy()
    blocks = down.reshape(-1, _BLOCK, len(columns))[:, :, reach : reach + n_columns]
    pieces = sliding_window_view(down, span, axis=1)[:, ::_BLOCK].swapaxes(0, 1)
    margins = np.r_[:reach, reach + n_columns : len(columns)]
    mirrored = reach + columns[margins]
    for top in range(0, n_rows, _STRIP):
        for start, block in zip(range(top, top + _STRIP, _BLOCK), blocks, strict=True):
            is_inside = reach <= start <= n_rows - _BLOCK - reach
            near = (
                image[start - reach : start - reach + span]
                if is_inside
                else image[rows[start : start + span]]
            )
            np.matmul(band, near, out=block)
        down[:, margins] = down[:, mirrored]
        np.matmul(pieces, across, out=both[top : top + _STRIP].reshape(_STRIP, -1, _BLOCK).swapaxes(0, 1))
    return np.ascontiguousarray(both[:n_rows, :n_columns])
