"""Each particle's own radius and centre."""

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.circles import DIRECTIONS
from hyperscope.engine.detection.peaks import vertex

_AT_ONCE = 400  # particles, whose samples fit in the processor's cache


def sampled(image: Floats, places: NDArray[np.inexact]) -> Floats:
    """The image at places x + iy, bilinearly. It takes half the time of SciPy's `map_coordinates`."""
    (height, width), flat = image.shape, image.ravel()
    x, y = (
        np.clip(part, 0, side - 1, dtype=np.float32)
        for part, side in ((places.real, width), (places.imag, height))
    )
    left, top = np.floor(x), np.floor(y)
    first = (top.astype(np.int32) * width + left.astype(np.int32)).astype(np.intp)
    a, b, c, d = (
        flat[min(step, flat.size - 1) :].take(first, mode="clip") for step in (0, 1, width, width + 1)
    )
    x -= left
    upper, lower = a + x * (b - a), c + x * (d - c)
    return np.asarray(upper + (y - top) * (lower - upper))


def fit_rims(image: Floats, points: Floats, radii: Floats, reach: float) -> tuple[Floats, Floats]:
    """Better centres and radii for bright particles in a smooth image. `reach` is in radii, either way."""
    starts = range(0, len(points), _AT_ONCE)
    fits = [_fit(image, points[at : at + _AT_ONCE], radii[at : at + _AT_ONCE], reach) for at in starts]
    table = np.concatenate([np.empty((0, 3)), *fits])
    return table[:, :2], table[:, 2]


def _fit(image: Floats, points: Floats, radii: Floats, reach: float) -> Floats:
    steps = np.linspace(1 - reach, 1 + reach, 9)
    step, middles = steps[1] - steps[0], (steps[1:] + steps[:-1]) / 2
    places = (points @ [1, 1j])[:, None, None] + radii[:, None, None] * DIRECTIONS[:, None] * steps
    falls = -np.diff(sampled(image, places))
    falls = np.maximum(falls, 0).astype(float)
    mean, rows = np.pad(falls.mean(axis=1), [(0, 0), (1, 1)], mode="reflect"), np.arange(len(points))
    best = mean[:, 1:-1].argmax(axis=1)
    rims = middles[best] + step * vertex(mean[rows, best], mean[rows, best + 1], mean[rows, best + 2])
    # The edge along each ray, near that rim. A ray that runs into a neighbour has no edge, and no say.
    weights = falls**2 * np.exp(-(((middles - rims[:, None, None]) / 0.25) ** 2))
    say, offsets = weights.sum(axis=2), (weights * (middles - rims[:, None, None])).sum(axis=2)
    design = np.column_stack([DIRECTIONS.real, DIRECTIONS.imag, np.ones(len(DIRECTIONS))])
    damping = (0.01 * say.sum(axis=1) + 1e-200)[:, None, None] * np.eye(3)
    normal = np.einsum("nk,ki,kj->nij", say, design, design) + damping
    shifts = np.linalg.solve(normal, (offsets @ design)[:, :, None])[:, :, 0]
    return np.column_stack([points + shifts[:, :2] * radii[:, None], rims * radii])


def half_height_radii(image: Floats, points: Floats, radius: float) -> Floats:
    """Where each bright spot of about this radius has fallen halfway to the ground around it."""
    steps = np.arange(0.2, 1.9, 0.2) * radius
    turns = np.resize([1, DIRECTIONS[1]], len(steps))  # successive rings sample different pixels
    rings = (DIRECTIONS[::2, None] * steps * turns).astype(np.complex64)[:, :, None]
    parts = np.array_split((points @ [1, 1j]).astype(np.complex64), 1 + len(points) // _AT_ONCE)
    profiles = np.concatenate([sampled(image, part + rings).mean(axis=0).T for part in parts])
    profiles = np.minimum.accumulate(profiles, axis=1).astype(float)  # a neighbour may raise it again
    halves = (profiles[:, :2].mean(axis=1) + profiles[:, -1])[:, None] / 2
    # Each step counts by the share of it that lies above half.
    shares = (profiles[:, :-1] - halves) / (profiles[:, :-1] - profiles[:, 1:] + 1e-200)
    return np.asarray(steps[0] * (1 + np.clip(shares, 0, 1).sum(axis=1)))
