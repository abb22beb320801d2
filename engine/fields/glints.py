"""Saturated spots that may belong no more to the sample than dust does."""

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.fields.light import long_wave_power
from hyperscope.engine.fields.pixel_grid import PixelGrid

EVENLY_SPREAD = 1 / 3
"""Spots whose own long waves are under this share of those of random spots are the pattern."""


def glint_floor(values: Floats, spots: Bools, grid: PixelGrid) -> tuple[float, float]:
    """The power of the long waves that follows the spots, and that of the rest, in variances times pixels.

    It comes from the coherence of the field with the spots, so it holds their unsaturated halos too.
    """
    from scipy.ndimage import label

    sizes = np.bincount(label(spots)[0][spots]).astype(float)
    if_random = sizes @ sizes / spots.size / grid.share_inside
    marks = (spots - np.float32(spots.mean() / grid.share_inside)) / np.float32(np.sqrt(if_random))
    if (own := long_wave_power(marks, grid)) < EVENLY_SPREAD:
        return 0.0, 0.0
    whole = long_wave_power(values, grid)
    shared = (long_wave_power(values + marks, grid) - whole - own) / 2
    return shared**2 / own, whole - shared**2 / own
