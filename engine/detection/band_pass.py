"""The peaks of a band-pass filtered image, as in Crocker and Grier's method."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.detection.centres import centres
from hyperscope.engine.detection.image_noise import band_noise, pixel_noise
from hyperscope.engine.detection.lighting import background, gain, relative_light
from hyperscope.engine.detection.peaks import local_maxima
from hyperscope.engine.detection.rims import half_height_radii
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import binned

_WIDTH = 0.22  # of the narrower Gaussian, in diameters: the least that leaves a flat disc one clear peak
_PEAK = 0.53  # the filter's answer to a disc of unit contrast
_SEPARATION = 0.6  # in diameters; of two closer peaks, the weaker is dropped
_COARSE = 4  # pixels between the places where the light is worked out


@dataclass(frozen=True, eq=False)
class Spots:
    """Positions in pixels, contrasts in grey levels, and the relative light at each."""

    points: Floats
    contrasts: Floats
    light: Floats


class Filtered:
    """An image flattened and filtered for particles of one size, so that each is a peak of its contrast."""

    def __init__(self, image: Floats, diameter: float, dark: bool, lighting: float) -> None:
        self._factor = max(1, min(int(diameter // 10), *image.shape))  # large particles lose nothing by it
        self._diameter = diameter / self._factor
        self._width = max(0.7, _WIDTH * self._diameter)
        image = binned(image, self._factor)
        ground = background(image, dark)
        self._light = relative_light(ground[::_COARSE, ::_COARSE])
        level = float(np.abs(ground[::_COARSE, ::_COARSE]).max())
        self._flat = np.subtract(*((ground, image) if dark else (image, ground)), out=ground)
        if lighting:
            self._flat *= _enlarged(1 / gain(self._light, lighting), image.shape)
        self._response = blurred(self._flat, self._width)
        self._response -= blurred(self._response, math.sqrt(3) * self._width, truncate=3)
        self._rounding = 1e-5 * max(level, float(self._response[::_COARSE].max()) / _PEAK)

    @cached_property
    def noise(self) -> float:
        """The standard deviation of a peak's contrast."""
        return band_noise(self._response, pixel_noise(self._flat), self._width, 2 * self._width) / _PEAK

    def peaks(self, threshold: float) -> Spots:
        from scipy.ndimage import map_coordinates

        points, heights = local_maxima(self._response, _PEAK * max(threshold, self._rounding))
        contrasts = heights / _PEAK
        keep = _are_strongest(points, contrasts, max(1.5, _SEPARATION * self._diameter))
        light = map_coordinates(self._light, points.T[::-1] / _COARSE, float, order=1, mode="nearest")
        return Spots((points[keep] + 0.5) * self._factor - 0.5, contrasts[keep], light[keep])

    def particles(self, threshold: float) -> Floats:
        """Rows of precise x, y, contrast and radius. Spots that turn out to share a centre count once."""
        peaks = self.peaks(threshold)
        starts, keep = (peaks.points + 0.5) / self._factor - 0.5, np.full(len(peaks.points), True)
        points = centres(self._flat, starts, self._diameter)
        moves = np.hypot(*(points - starts).T)
        if (moves > _SEPARATION / 4 * self._diameter).any():  # or no two can have met
            keep = _are_strongest(points, peaks.contrasts, _SEPARATION / 2 * self._diameter)
        points, radii = points[keep], np.full(keep.sum(), self._diameter / 2)
        if len(points):
            # A soft spot has no rim, so its width only tells how the spots' sizes compare.
            own = half_height_radii(self._flat, points, self._diameter / 2)
            radii *= own / np.median(own)
        return np.column_stack(
            [(points + 0.5) * self._factor - 0.5, peaks.contrasts[keep], radii * self._factor]
        )


def _enlarged(coarse: Floats, shape: tuple[int, ...]) -> Floats:
    """Back on every pixel, by linear interpolation."""
    shares = np.arange(_COARSE, dtype=np.float32) / _COARSE
    weights = np.array([1 - shares, shares])
    wide = sliding_window_view(np.pad(coarse, (0, 1), mode="edge"), 2, axis=1) @ weights
    pairs = sliding_window_view(wide.reshape(len(wide), -1), 2, axis=0).swapaxes(1, 2)
    return np.asarray((weights.T @ pairs).reshape(-1, pairs.shape[2])[: shape[0], : shape[1]])


def _are_strongest(points: Floats, contrasts: Floats, separation: float) -> Bools:
    """Which points have no stronger one within `separation`. Of two equals, the later stays."""
    from scipy.spatial import KDTree

    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    first, second = tree.query_pairs(separation * (1 - 1e-7), output_type="ndarray").T
    keep = np.ones(len(points), dtype=bool)
    keep[np.where(contrasts[first] > contrasts[second], second, first)] = False
    return keep
