"""Round particles in a z stack: the peaks of a difference of Gaussians, with a width of its own along z.

The filter is that of Crocker and Grier (1996), taken to three dimensions as by Leocmach and Tanaka (2013).
"""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.data.options import Detection
from hyperscope.engine.detection.peaks import NEAR, vertex
from hyperscope.engine.pictures.depth import half_widths
from hyperscope.engine.pictures.pixels import without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels

_WIDTH = 0.22  # of the narrow Gaussian, in diameters. A lone ball answers most to 0.23; a wider one joins neighbours
_RATIO = 1.6  # of the wide one to it, which is nearest to a Laplacian (Marr and Hildreth, 1980)
_LEAST_WIDTHS = (0.5, 0.8, 0.8)  # in voxels; a narrower filter would pass single pixels
_NEAREST = 0.6  # in diameters; two peaks that are nearer belong to one particle
_NOISE_LEVELS = 5.0  # white noise tops this in about one voxel of a million
_NEIGHBOURS = np.array([step for step in product((0, -1, 1), repeat=3) if any(step)])


def estimate(block: Floats, wanted: Detection) -> tuple[Detection, int, float]:
    """The settings for a part of a stack, the particles in it, and the share that are near the threshold."""
    block = _cleaned(block)
    widths = half_widths(block)
    lateral = math.sqrt(widths[1] * widths[2])
    sides = 3 * np.array([widths[0], lateral, lateral])  # a lone ball's diameter is 2.9 half widths
    dark = _looks_dark(_filtered(block, sides, False)) if wanted.dark is None else wanted.dark
    sides = _measured(block, sides, dark)
    if wanted.diameter:
        sides = sides * wanted.diameter / sides[1]
    sides[0] = wanted.axial_diameter or np.clip(sides[0], 1, 1000)
    settings = replace(
        wanted, dark=dark, diameter=round(float(sides[1]), 1), axial_diameter=round(float(sides[0]), 1)
    )
    response, noise = _filtered(block, _sides(settings), dark), _noise(block, _sides(settings))
    floor = max(0.8 * _NOISE_LEVELS * noise, 0.02 * float(response.max()), 1e-30)
    heights = _peaks(response, floor, _sides(settings))[1]
    threshold = wanted.threshold or _threshold(heights, floor / 0.8)
    near = np.sum(np.abs(np.log(heights / threshold)) < math.log(NEAR))
    n_found = int(np.sum(heights > threshold))
    return replace(settings, threshold=threshold), n_found, min(1.0, float(near) / max(n_found, 1))


def locate(volume: Pixels, settings: Detection) -> Floats:
    """A row of x, y, amount, radius and z for each particle, in voxels."""
    response = _filtered(_cleaned(volume), _sides(settings), bool(settings.dark))
    places, heights = _peaks(response, settings.threshold or 0.0, _sides(settings))
    centres = places.astype(float)
    for axis, step in enumerate(np.eye(3, dtype=int)):
        centres[:, axis] += vertex(response[*(places - step).T], heights, response[*(places + step).T])
    radii = np.full(len(places), _sides(settings)[1] / 2)
    return np.column_stack([centres[:, 2], centres[:, 1], heights, radii, centres[:, 0]])


def _cleaned(volume: Pixels) -> Floats:
    values = np.empty(volume.shape, np.float32)
    for z, plane in enumerate(volume):
        values[z] = without_hot_pixels(plane)
    return values


def _sides(settings: Detection) -> Floats:
    return np.array([side or 1.0 for side in (settings.axial_diameter, settings.diameter, settings.diameter)])


def _filtered(values: Floats, sides: Floats, dark: bool) -> Floats:
    from scipy.ndimage import gaussian_filter

    widths = np.maximum(_WIDTH * sides, _LEAST_WIDTHS)
    narrow = gaussian_filter(values, widths, mode="nearest")
    narrow -= gaussian_filter(narrow, widths * math.sqrt(_RATIO**2 - 1), mode="nearest")
    return np.asarray(np.negative(narrow, out=narrow) if dark else narrow)


def _noise(block: Floats, sides: Floats) -> float:
    """What the filter leaves of white noise, whose size is taken from differences that smooth shapes lack."""
    rough = np.diff(np.diff(block[:: 1 + len(block) // 16], 2, axis=1), 2, axis=2) / 6
    impulse = np.zeros(2 * np.ceil(np.minimum(2 * sides + 3, 60)).astype(int) + 1, np.float32)
    impulse[*np.array(impulse.shape) // 2] = 1
    return float(rough.std(dtype=float) * np.linalg.norm(_filtered(impulse, sides, False)))


def _peaks(response: Floats, least: float, sides: Floats) -> tuple[Ints, Floats]:
    """Their places as z, y, x, and their heights. One on a face of the stack is a particle outside it."""
    from scipy.spatial import KDTree

    core = response[1:-1, 1:-1, 1:-1]
    is_high = (core > least) & (core >= response[1:-1, 1:-1, 2:]) & (core >= response[1:-1, 1:-1, :-2])
    is_high &= (core >= response[1:-1, 2:, 1:-1]) & (core >= response[1:-1, :-2, 1:-1])
    places = np.argwhere(is_high) + 1
    for step in _NEIGHBOURS:
        places = places[response[*places.T] >= response[*(places + step).T]]
    places = places[np.argsort(-response[*places.T], kind="stable")]
    pairs = KDTree(places / np.maximum(_NEAREST * sides, 1.8)).query_pairs(1, output_type="ndarray")
    places = np.delete(places, pairs[:, 1], axis=0)
    return places, response[*places.T].astype(float)


def _looks_dark(response: Floats) -> bool:
    """Balls curve one way along all three axes. The space between them has saddles."""
    middle = response[1:-1, 1:-1, 1:-1] / max(float(np.abs(response).max()), 1e-30)
    bends = np.array(
        [
            np.diff(middle, 2, axis)[*(slice(None) if a == axis else slice(1, -1) for a in range(3))]
            for axis in range(3)
        ]
    )
    return bool(np.sum(np.maximum(bends, 0).prod(axis=0)) > np.sum(np.maximum(-bends, 0).prod(axis=0)))


def _measured(block: Floats, sides: Floats, dark: bool) -> Floats:
    """The full widths at half height of the average particle, along z, y and x."""
    places, heights = _peaks(_filtered(block, sides, dark), 0.0, sides)
    if not len(places):
        return sides
    places, widths = places[heights > 0.5 * np.quantile(heights[:500], 0.9)][:2000], []
    for axis, step in enumerate(np.eye(3, dtype=int)):
        lags = np.arange(math.ceil(1.2 * sides[axis]) + 2)
        lines = np.clip(
            places[:, None, None] + np.multiply.outer([lags, -lags], step), 0, np.array(block.shape) - 1
        )
        profile = np.minimum.accumulate(
            block[*np.moveaxis(lines, -1, 0)].mean(axis=(0, 1)) * (-1 if dark else 1)
        )
        widths.append(2 * np.interp(-(profile[0] + profile[-1]) / 2, -profile, lags))
    lateral = math.sqrt(widths[1] * widths[2])
    return np.maximum([widths[0], lateral, lateral], (1.0, 2.0, 2.0))


def _threshold(heights: Floats, floor: float) -> float:
    """The emptiest level between the noise and the particles, which grow fainter with depth."""
    if not len(heights):
        return floor
    ordered = np.sort(heights)
    typical = ordered[np.searchsorted(np.cumsum(ordered**2), np.sum(ordered**2) / 2)]
    lowest = max(floor, 0.08 * typical)
    levels = np.geomspace(lowest, max(lowest, 0.6 * typical), 40)
    crowding = np.exp(-0.5 * (np.log(heights / levels[:, None]) / 0.12) ** 2).sum(axis=1)
    emptiest = levels[crowding <= crowding.min() + 0.002 * np.sum(heights > typical / 2)]
    return float(f"{emptiest[len(emptiest) // 2]:.3g}")
