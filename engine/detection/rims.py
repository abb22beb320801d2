"""Each particle's own radius and centre."""

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.circles import DIRECTIONS
from hyperscope.engine.detection.peaks import vertex

_AT_ONCE = 500  # particles, whose samples fit in the processor's cache


def sampled(image: Floats, points: Floats, offsets: NDArray[np.inexact], scales: Floats) -> Floats:
    """The image [point, offset] at offsets x + iy from each point, in units of its scale, bilinearly.

    It takes under half the time of SciPy's `map_coordinates`.
    """
    (height, width), flat = image.shape, image.ravel()
    x, y = (
        np.column_stack([start, scales]).astype(np.float32)
        @ np.array([np.ones(part.size), part.ravel()], np.float32)
        for start, part in zip(points.T, (offsets.real, offsets.imag), strict=True)
    )
    x, y = x.clip(0, width - 1, out=x), y.clip(0, height - 1, out=y)
    left, top = np.floor(x), np.floor(y)
    first = (top.astype(np.int32) * width + left.astype(np.int32)).astype(np.intp)
    a, b, c, d = (
        flat[min(step, flat.size - 1) :].take(first, mode="clip") for step in (0, 1, width, width + 1)
    )
    x -= left
    upper, lower = a + x * (b - a), c + x * (d - c)
    return np.asarray(upper + (y - top) * (lower - upper)).reshape(-1, *offsets.shape)


def fit_rims(image: Floats, points: Floats, radii: Floats, reach: float) -> tuple[Floats, Floats]:
    """Better centres and radii for bright particles in a smooth image. `reach` is in radii, either way."""
    starts = range(0, len(points), _AT_ONCE)
    fits = [_fit(image, points[at : at + _AT_ONCE], radii[at : at + _AT_ONCE], reach) for at in starts]
    table = np.concatenate([np.empty((0, 3)), *fits])
    return table[:, :2], table[:, 2]


def _fit(image: Floats, points: Floats, radii: Floats, reach: float) -> Floats:
    steps = np.linspace(1 - reach, 1 + reach, 9)
    step, middles = steps[1] - steps[0], (steps[1:] + steps[:-1]) / 2
    falls = -np.diff(sampled(image, points, DIRECTIONS[:, None] * steps, radii))
    falls = np.maximum(falls, 0).astype(float)
    mean, rows = np.pad(falls.mean(axis=1), [(0, 0), (1, 1)], mode="reflect"), np.arange(len(points))
    best = mean[:, 1:-1].argmax(axis=1)
    rims = middles[best] + step * vertex(mean[rows, best], mean[rows, best + 1], mean[rows, best + 2])
    # The edge along each ray, near that rim. A ray that runs into a neighbour has no edge, and no say.
    weights = falls**2 * np.exp(-(((middles - rims[:, None, None]) / 0.25) ** 2))
    say, offsets = weights.sum(axis=2), (weights * (middles - rims[:, None, None])).sum(axis=2)
    design = np.column_stack([DIRECTIONS.real, DIRECTIONS.imag, np.ones(len(DIRECTIONS))])
    damping = (0.01 * say.sum(axis=1) + 1e-200)[:, None, None] * np.eye(3)
    normal = np.tensordot(say, design[:, :, None] * design[:, None], 1) + damping
    shifts = np.linalg.solve(normal, (offsets @ design)[:, :, None])[:, :, 0]
    return np.column_stack([points + shifts[:, :2] * radii[:, None], rims * radii])


def half_height_radii(image: Floats, points: Floats, radius: float) -> Floats:
    """Where each bright spot of about this radius has fallen halfway to the ground around it."""
    steps = np.arange(0.2, 1.9, 0.2)
    turns = np.resize([1, DIRECTIONS[1]], len(steps))  # successive rings sample different pixels
    rings, means = (steps * turns)[:, None] * DIRECTIONS[::2], np.full(8, 1 / 8, np.float32)
    parts = np.array_split(points, 1 + len(points) // _AT_ONCE)
    samples = np.concatenate([sampled(image, part, rings, np.full(len(part), radius)) for part in parts])
    profiles = (samples.reshape(-1, 8) @ means).reshape(-1, len(steps))
    profiles = np.minimum.accumulate(profiles, axis=1).astype(float)  # a neighbour may raise it again
    halves = (profiles[:, :2].mean(axis=1) + profiles[:, -1])[:, None] / 2
    # Each step counts by the share of it that lies above half.
    shares = (profiles[:, :-1] - halves) / (profiles[:, :-1] - profiles[:, 1:] + 1e-200)
    return np.asarray(radius * steps[0] * (1 + np.clip(shares, 0, 1).sum(axis=1)))
