"""The walls around points, seen along rays. From anywhere in a convex cell they outline the same polygon."""

from typing import NamedTuple

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.circles import CONTRAST, RADIUS
from hyperscope.engine.detection.peaks import strongest_apart, vertex
from hyperscope.engine.detection.rims import sampled
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import binned

_RAYS = np.exp(2j * np.pi * np.arange(24) / 24).astype(np.complex64)
_SAMPLES, _WALL = 36, 5  # along a ray, and from the foot of a wall to its middle at most
_REACH = 3.0  # in radii: from a circle in one corner to the far wall
_AT_ONCE = 150  # cells, whose samples fit in the processor's cache


class Cells(NamedTuple):
    particles: Floats
    """Rows of the centroid's x and y, the walls' contrast, and the radius of a disc of equal area."""
    walled: Floats
    """The share of each outline that is a thin wall, with another cell close behind it."""
    cornered: Floats
    """The relative scatter of the distance to its walls. Zero if the outline leaks, as discs do where they touch."""


def find_cells(image: Floats, circles: Floats, diameter: float, dark: bool) -> Cells:
    """The cells that hold these circles, each once. Those that are largely open are left out."""
    factor = max(1, min(int(diameter // 14), *image.shape))
    smooth = blurred(binned(image, factor), max(0.8, 0.06 * diameter / factor), truncate=3)
    smooth = -smooth if dark else smooth
    table = np.column_stack(
        [(circles[:, :2] + 0.5) / factor - 0.5, circles[:, CONTRAST], circles[:, RADIUS] / factor]
    )
    least = diameter / 2 / factor
    for is_first in (True, False):  # the second look, from the centroid, sees all the walls well
        parts = [_outline(smooth, table[at : at + _AT_ONCE], least) for at in range(0, len(table), _AT_ONCE)]
        table = np.concatenate([np.empty((0, 7)), *parts])
        table = table[table[:, 4] > (0.6 if is_first else 0.8)]
        table = table if is_first else table[table[:, 5] > 0.3]
        table = table[strongest_apart(table[:, :2], np.full(len(table), 0.4 * least), table[:, 3])]
    particles = np.column_stack([(table[:, :2] + 0.5) * factor - 0.5, table[:, 2], table[:, 3] * factor])
    return Cells(particles, table[:, 5], table[:, 6])


def _medians(values: Floats) -> Floats:
    """Over the rays, whose axis stays. For so few, sorting is quicker than `np.median`."""
    ordered, half = np.sort(values, axis=1), len(_RAYS) // 2
    return np.asarray(ordered[:, half - 1 : half] + ordered[:, half : half + 1]) / 2


def _outline(image: Floats, seeds: Floats, least_radius: float) -> Floats:
    """Rows like the seeds', followed by the shares of rays with a wall and with a thin one, and the scatter."""
    centres, contrasts = seeds[:, :2] @ [1, 1j], seeds[:, 2, None, None]
    steps = _REACH * np.maximum(seeds[:, 3, None], least_radius) / _SAMPLES
    values = sampled(image, seeds[:, :2], _RAYS[:, None] * np.arange(_SAMPLES), steps[:, 0])
    depths = values[:, :, :5].mean(axis=(1, 2), keepdims=True) - values
    # Walls differ in depth, so each cell's own say what counts as one.
    is_deep = depths > 0.45 * _medians(np.take_along_axis(depths, depths.argmax(axis=2, keepdims=True), 2))
    is_deep[:, :, :2] = False
    feet, has_wall = is_deep.argmax(axis=2), is_deep.any(axis=2)
    starts = np.arange(0, depths.size, _SAMPLES).reshape(feet.shape)
    beyond = depths.take(starts + np.minimum(feet + np.arange(-1, 2 * _WALL)[:, None, None], _SAMPLES - 1))
    middles = beyond[1 : _WALL + 1].argmax(axis=0)
    before, at, after = np.take_along_axis(beyond, middles + np.arange(3)[:, None, None], axis=0)
    lengths = (feet + middles + vertex(before, at, after)) * steps
    is_thin = has_wall & (beyond[2:].min(axis=0) < 0.5 * at) & (middles <= 0.35 * feet)
    # A ray that slips through a faint wall is cut back to its neighbours.
    lengths = np.where(has_wall, lengths, _SAMPLES * steps)
    longest = 1.3 * np.minimum(np.roll(lengths, 1, axis=1), np.roll(lengths, -1, axis=1))
    is_closed = np.mean(has_wall & (lengths <= longest), axis=1) > 0.9
    lengths = np.minimum(lengths, longest)
    corners = lengths * _RAYS
    following = np.roll(corners, -1, axis=1)
    triangles = (corners.conj() * following).imag / 2
    areas = triangles.sum(axis=1)
    centroids = centres + (triangles * (corners + following) / 3).sum(axis=1) / areas
    scatter = _medians(np.abs(lengths / _medians(lengths) - 1))[:, 0]
    shape = [has_wall.mean(axis=1), is_thin.mean(axis=1), scatter * is_closed]
    return np.column_stack(
        [centroids.real, centroids.imag, contrasts[:, 0, 0], np.sqrt(areas / np.pi), *shape]
    )
