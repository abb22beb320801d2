"""The particles' size, and whether they are bright or dark, from blobs in scale space (Lindeberg, 1998)."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.image_noise import band_noise, pixel_noise
from hyperscope.engine.detection.peaks import vertex
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import binned

_STEPS = 3  # scales to an octave
_RATIO = 2 ** (1 / _STEPS)
_FINEST = 0.8  # in pixels; a narrower Gaussian is poorly sampled
_NO_BLOBS_DIAMETER = 5.0  # any will do where there is nothing to find


def find_blobs(images: Sequence[Floats]) -> Floats:
    """Rows of diameter and strength for all blobs that stand out of the noise. Dark ones are negative."""
    return np.concatenate([_whole(np.concatenate([np.empty((0, 4)), *_blobs(image)])) for image in images])


def _whole(blobs: Floats) -> Floats:
    """Drop the blobs that are only the edge or the halo of a larger and stronger one."""
    from scipy.spatial import KDTree

    places, diameters, strengths = blobs[:, :2], blobs[:, 2], np.abs(blobs[:, 3])
    octaves, is_whole = np.floor(np.log2(diameters)), np.ones(len(blobs), dtype=bool)
    for octave in np.unique(octaves):  # or the largest blob would widen every search
        large, small = np.flatnonzero(octaves == octave), np.flatnonzero(octaves <= octave)
        trees = [KDTree(places[some], balanced_tree=False) for some in (large, small)]
        pairs = trees[0].sparse_distance_matrix(trees[1], 0.7 * diameters[large].max(), output_type="ndarray")
        owners, others = large[pairs["i"]], small[pairs["j"]]
        is_less = (diameters[others] < diameters[owners]) & (strengths[others] < strengths[owners])
        is_whole[others[is_less & (pairs["v"] <= 0.7 * diameters[owners])]] = False
    return blobs[is_whole, 2:]


def _blobs(image: Floats) -> Iterator[Floats]:
    noise, rounding = pixel_noise(image), 1e-5 * float(np.abs(image).max())
    widths = _FINEST * _RATIO ** np.arange(2 * _STEPS + 3)
    first, factor = 0, 1
    while min(image.shape) >= 10:
        # The first pass covers two octaves, so that later ones work on well-sampled images.
        blurs = (blurred(image, width, truncate=3.5) for width in widths[first:])
        bands = [narrow - wide for narrow, wide in itertools.pairwise(blurs)]
        for level in range(1 if first else 0, len(bands) - 1):
            width = widths[first + level]
            floor = max(rounding, 5 * band_noise(bands[level], noise / factor, width, width * _RATIO))
            nearby = bands[max(0, level - 1)], bands[level], bands[level + 1]
            places, shifts, strengths = _extrema(nearby, floor, math.ceil(1.5 * width))
            # A disc answers most strongly where the blur is its radius over √2.
            diameters = math.sqrt(8) * width * factor * _RATIO ** (shifts + 0.5)
            yield np.column_stack([(places + 0.5) * factor, diameters, strengths])
        image, first, factor = binned(image, 2), _STEPS, 2 * factor


def _extrema(bands: Sequence[Floats], floor: float, rim: int) -> tuple[Floats, Floats, Floats]:
    """The extrema of the middle band among all 26 neighbours: their place, offset in scale and value."""
    middle, width = bands[1], bands[1].shape[1]
    rises, climbs = middle[:, 1:] > middle[:, :-1], middle[1:] > middle[:-1]
    turns = (rises[1:-1, 1:] != rises[1:-1, :-1]) & (climbs[1:, 1:-1] != climbs[:-1, 1:-1])
    is_hopeful = np.abs(middle) > floor
    is_hopeful[1:-1, 1:-1] &= turns
    is_hopeful[:rim] = is_hopeful[-rim:] = is_hopeful[:, :rim] = is_hopeful[:, -rim:] = False
    places = np.flatnonzero(is_hopeful)
    values = middle.take(places)
    for level, down, right in itertools.product((2, 0, 1), (0, -1, 1), (0, -1, 1)):
        keep = np.flatnonzero(
            np.sign(values) * (values - bands[level].take(places + down * width + right)) >= 0
        )
        places, values = places[keep], values[keep]
    shifts = vertex(*(band.take(places) * np.sign(values) for band in bands))
    return np.column_stack(np.divmod(places, width)[::-1]).astype(float), shifts, values


def looks_dark(images: Sequence[Floats], blobs: Floats) -> bool:
    """Whether the particles are dark.

    In a crowd the gaps make stronger blobs than the particles do, so the shape of the edges has the first
    say: they curve around the particles. Where noise hides that, the stronger blobs win.
    """
    width = max(1.0, 0.15 * min(typical_diameter(blobs, dark) for dark in (False, True)))
    convexity = float(np.mean([_convexity(image, width) for image in images]))
    return bool(convexity < 0 if abs(convexity) > 0.1 else np.sum(blobs[:, 1] ** 3) < 0)


def _convexity(image: Floats, width: float) -> float:
    """From 1 if all steep edges curve around something bright, to −1 if around something dark."""
    factor = max(1, int(width))
    if min(image.shape) < 3 * factor:
        return 0.0
    y, x = np.gradient(blurred(binned(image, factor), width / factor).astype(float))
    (yy, xy), xx = np.gradient(y), np.gradient(x, axis=1)
    weights = x**2 + y**2
    turns = np.sign(2 * x * y * xy - xx * y**2 - yy * x**2)
    return float(np.sum(weights * turns) / weights.sum()) if weights.any() else 0.0


def typical_diameter(blobs: Floats, dark: bool) -> float:
    """The median diameter, or in a mixture nearly the larger one: too fine a filter splits particles."""
    diameters, strengths = np.abs(blobs[(blobs[:, 1] < 0) == dark]).T
    if not len(diameters):
        return _NO_BLOBS_DIAMETER
    median, large = np.quantile(diameters, [0.5, 0.8], weights=vote_weights(strengths), method="inverted_cdf")
    return round(float(max(median, 0.9 * large)), 1)


def vote_weights(strengths: Floats) -> Floats:
    """Weights that favour strong blobs, capped so that a few clumps or specks of dirt decide nothing."""
    return np.asarray(np.minimum(strengths, np.quantile(strengths, 0.95)) ** 2)


def weighted_median(values: Floats, weights: Floats) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))
