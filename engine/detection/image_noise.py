"""How much noise an image has, pixel by pixel and after filtering."""

import math

import numpy as np

from hyperscope.engine.base.arrays import Floats


def pixel_noise(image: Floats) -> float:
    """The standard deviation of white noise, from second differences, which smooth features hardly enter."""
    if min(image.shape) < 3:
        return 0.0
    # Of a large image, only every few rows. An odd step meets each row of a video's blocks.
    step = (1 + image.size // 200_000) | 1
    bends = image[:-2:step] + image[2::step] - 2 * image[1:-1:step]
    ripple = np.abs(np.diff(bends, 2)).ravel()
    # The mean of the lower 80% is 0.559 σ. Unlike the median, it does not jump with whole grey levels.
    count = max(1, int(0.8 * len(ripple)))
    return float(np.partition(ripple, count - 1)[:count].mean(dtype=float)) / (6 * 0.559)


def band_noise(band: Floats, white: float, width: float, wider: float) -> float:
    """The noise in `band`, the difference of two Gaussian blurs of an image whose pixel noise is `white`.

    Compression and colour cameras smear noise over several pixels, and then the band has more of it than
    `white` predicts. The band's own spread, away from clear particles, is taken for noise if it is
    symmetric and has normal tails: crowded particles make it lopsided, or short in the tails.
    """
    from scipy.ndimage import maximum_filter

    predicted = white * math.sqrt((1 / width**2 + 1 / wider**2 - 4 / (width**2 + wider**2)) / (4 * math.pi))
    step = max(int(width), math.isqrt(band.size // 40_000), 1)
    values = band[::step, ::step]
    outstanding = np.abs(values) > 7 * np.median(np.abs(values))
    values = values[~maximum_filter(outstanding, 1 + 2 * math.ceil(3 * wider / step))]
    if values.size < max(50, 0.2 * outstanding.size):
        return predicted
    lowest, low, middle, high, highest = np.quantile(values, [0.023, 0.159, 0.5, 0.841, 0.977])
    short, long = sorted([middle - lowest, highest - middle])
    is_noise = long < 1.15 * short and highest - lowest > 1.92 * (high - low)
    return float(short / 2) if is_noise and short / 2 > 1.3 * predicted else predicted
