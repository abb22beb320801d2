"""The data bars and black borders around a micrograph."""

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.data.options import PixelBox

LEAST_SIDE = 64  # pixels; a smaller image has no room for legible text
_DEEPEST = 0.4  # of the image: no bar or border is deeper


def picture_part(image: Floats) -> PixelBox:
    """The image less the data bars and black borders on its four sides."""
    x0, x1, y0, y1 = 0, image.shape[1], 0, image.shape[0]
    if min(image.shape) < LEAST_SIDE:
        return x0, x1, y0, y1
    low, high = np.quantile(image[:: 1 + y1 // 500, :: 1 + x1 // 500], [0.001, 0.999])
    for _ in range(2):  # a bar may lie inside a border
        y1 -= _strip_depth(image[y0:y1, x0:x1][::-1], low, high)
        y0 += _strip_depth(image[y0:y1, x0:x1], low, high)
        x1 -= _strip_depth(image[y0:y1, x0:x1].T[::-1], low, high)
        x0 += _strip_depth(image[y0:y1, x0:x1].T, low, high)
    return x0, x1, y0, y1


def _strip_depth(image: Floats, low: float, high: float) -> int:
    """How many of the first rows are a strip of one grey level that the picture beside it does not share."""
    from scipy.ndimage import uniform_filter1d

    if min(image.shape) < LEAST_SIDE or high <= low:
        return 0
    deepest, span = int(_DEEPEST * len(image)), high - low
    sharp = np.ascontiguousarray(image[: deepest + len(image) // 10, :: 1 + image.shape[1] // 1000])
    # Around a bright field, a border need not be even: it is enough that it is dark throughout.
    dim, bright = np.quantile(sharp, [0.2, 0.95], axis=1)
    depth = int(np.argmax(bright > low + 0.4 * span))
    if 2 <= depth <= deepest and np.median(dim[depth : depth + len(image) // 10]) > low + 0.6 * span:
        return depth
    middle = slice(sharp.shape[1] // 4, -sharp.shape[1] // 4)  # a border may run down the sides as well
    rows = uniform_filter1d(sharp, 5, axis=1)
    for seen in (max(3, len(image) // 20), 3):
        level = float(np.median(sharp[:seen]))
        scatter = float(np.quantile(np.abs(rows[:seen] - level), 0.3)) / 0.385  # σ, were it normal noise
        # Compression leaves ripples of a few grey levels around the lettering.
        for tolerance in (3 * scatter + 1e-4 * span, 3 * scatter + 0.012 * span, 0.06 * span):
            is_level = np.abs(rows - level) <= min(tolerance, 0.06 * span)
            shares = is_level.mean(axis=1)
            depth = _step(shares, deepest)
            if not depth:
                continue
            inside = shares[depth + 2 : depth + len(image) // 10]
            is_solid = shares[:depth].mean() > 0.99
            is_apart = is_solid and is_level[depth + 2 : depth + len(image) // 10, middle].mean() < 0.04
            is_black = level < low + 0.08 * span and (is_apart or np.median(inside) < 0.04)
            is_blank = scatter == 0 and is_apart
            has_text = np.mean(np.abs(sharp[:depth] - level) > 0.3 * span) > 0.004
            is_ruled = shares[max(0, depth - 5) : depth].max() > 0.75
            is_abrupt = shares[max(0, depth - 5) : depth].max() > 2 * np.quantile(inside, 0.9)
            if is_black or is_blank or (has_text and is_ruled and is_abrupt):
                return _past_lines(sharp, depth)
    return 0


def _step(shares: Floats, deepest: int) -> int:
    """The row before which most pixels are at the strip's level and after which few are, or else zero."""
    usual = float(np.median(shares[deepest:]))
    depth = int(np.cumsum(shares[: deepest + 1] - (usual + 0.3 * (1 - usual))).argmax()) + 1
    return depth if 2 <= depth <= deepest and shares[:depth].mean() > 0.45 else 0


def _past_lines(image: Floats, depth: int) -> int:
    """A bar may be framed by a line of another colour."""
    usual = np.median(image[depth : depth + 20].std(axis=1))
    is_line = image[depth : depth + 5].std(axis=1) < 0.3 * usual
    return depth + (int(np.flatnonzero(is_line)[-1]) + 1 if is_line.any() else 0)
