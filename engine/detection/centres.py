"""Sub-pixel centres by radial symmetry (Parthasarathy, 2012).

The peak of a filtered image is pushed about by a particle's neighbours; the particle's own edge is not.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.pictures.blur import gaussian_band

_MOST_STEPS = 5  # each is at most a fifth of a diameter, and most points settle in two
_AT_ONCE = 200_000  # pixels around points, which fit in the processor's cache


def centres(image: Floats, points: Floats, diameter: float) -> Floats:
    """Each point moved to the place that the slopes around it point at. The particles are bright."""
    if not len(points):
        return points
    radius, moved, unsettled = max(2.0, 0.6 * diameter), points.copy(), np.arange(len(points))
    # Only the pixels around the points are blurred: those within the radius, and one more for their slopes.
    blur = gaussian_band(2 * math.ceil(radius + 0.5) + 1, max(0.7, 0.12 * diameter), 3).astype(np.float32)
    for _ in range(_MOST_STEPS):
        parts = np.array_split(moved[unsettled], 1 + len(unsettled) * blur.shape[1] ** 2 // _AT_ONCE)
        shifts = np.concatenate([_to_crossing(image, part, blur, radius) for part in parts])
        moved[unsettled] += shifts
        unsettled = unsettled[np.hypot(*shifts.T) > 0.03 * diameter]
        if not len(unsettled):
            break
    has_strayed = np.hypot(*(moved - points).T) > 0.5 * diameter
    return np.where(has_strayed[:, None], points, moved)


def _to_crossing(image: Floats, points: Floats, blur: Floats, radius: float) -> Floats:
    """A step towards the least-squares crossing of the uphill slopes within `radius` of each point."""
    (side, span), nearest = blur.shape, np.round(points).astype(np.intp)
    across = blur @ _squares(image, nearest - span // 2, span).reshape(-1, span).T
    smooth = (blur @ across.reshape(-1, span).T).reshape(side, side, -1)  # [y, x, point]
    smooth /= np.abs(smooth).max(axis=(0, 1)).clip(1e-35)  # so that the squares fit in single precision
    along_x, along_y = smooth[1:-1, 2:] - smooth[1:-1, :-2], smooth[2:, 1:-1] - smooth[:-2, 1:-1]
    offsets = []
    for axis, length in enumerate(image.shape[::-1]):
        pixels = nearest[:, axis] + np.arange(1 - side // 2, side // 2)[:, None]
        is_inside = (pixels >= 0) & (pixels < length)
        offsets.append(np.where(is_inside, pixels - points[:, axis], radius).astype(np.float32))
    x, y = offsets[0], offsets[1][:, None]
    squares, xx, xy, yy = x * x + y * y, along_x * along_x, along_x * along_y, along_y * along_y
    # A neighbour's edge slopes another way, and so has little say: the cosine to the eighth power.
    inward = np.minimum(0, along_x * x + along_y * y) ** 2 / ((xx + yy) * squares + 1e-30)
    weights = np.clip(radius - np.sqrt(squares), 0, 1) * (inward**2) ** 2
    xx, xy, yy = weights * xx, weights * xy, weights * yy
    terms = yy * x - xy * y, xx * y - xy * x, xx, xy, yy
    pull_x, pull_y, xx, xy, yy = (term.sum(axis=(0, 1)).astype(float) for term in terms)
    determinant = (xx * yy - xy**2)[:, None]
    shifts = np.column_stack([xx * pull_x + xy * pull_y, xy * pull_x + yy * pull_y])
    shifts = np.divide(shifts, determinant, out=np.zeros_like(shifts), where=determinant > 0)
    return np.asarray(shifts / np.maximum(1, np.hypot(*shifts.T) / (radius / 3))[:, None])


def _squares(image: Floats, corners: Ints, side: int) -> Floats:
    """The pixels [square, y, x] from each corner (x, y) on. Beyond its border, the image repeats that."""
    room = np.subtract(image.shape[::-1], side)
    nearby = corners.clip(0, room)
    if room.min() < 0:
        squares, is_cut = np.empty((len(corners), side, side), image.dtype), np.full(len(corners), True)
    else:
        squares = sliding_window_view(image, (side, side))[nearby[:, 1], nearby[:, 0]]
        is_cut = (nearby != corners).any(axis=1)
    columns, rows = corners[is_cut].T[:, :, None] + np.arange(side)
    squares[is_cut] = image[
        rows.clip(0, len(image) - 1)[:, :, None], columns.clip(0, image.shape[1] - 1)[:, None]
    ]
    return squares
