"""A few numbers for each frame, kept in place of its image."""

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.image_noise import pixel_noise
from hyperscope.engine.pictures.pixels import as_finite, binned
from hyperscope.engine.pictures.stack import Pixels

CONTRAST, SHARPNESS, SKETCH, N_MEASURES = 0, 1, slice(2, 18), 18


def measure(image: Pixels, diameter: float) -> Floats:
    """Contrast at the particles' scale, the share of it in fine detail, and the sketch."""
    values = as_finite(image)
    factor = max(1, min(round(diameter / 3), *values.shape))
    level, noise = binned(values, factor), pixel_noise(values) / factor
    level -= level.mean()
    size = float(np.abs(level).max()) or 1.0
    level, noise = level / size, noise / size  # so that the squares fit in single precision
    sketch, details = size * _sketch(level), []
    for _ in range(3):
        details.append(size * _detail(level, noise))
        level, noise = binned(level, 2) if min(level.shape) > 1 else level, noise / 2
    return np.array([details[1], details[0] / details[2] if details[2] else 0, *sketch])


def _detail(image: Floats, noise: float) -> float:
    """The size of second differences, which uneven lighting does not enter, less that of white noise."""
    if min(image.shape) < 3:
        return 0.0
    power = np.mean([np.mean(np.diff(image, 2, axis) ** 2) for axis in (0, 1)])
    return float(np.sqrt(max(0, power - 6 * noise**2)))


def _sketch(values: Floats) -> Floats:
    """Sixteen fixed projections. Two sketches lie about as far apart as their images do."""
    # Chirps look random, and unlike a generator's numbers are the same in every version of NumPy.
    rates = np.sqrt([[2], [3], [5], [7]])
    left, right = (np.sin(rates * np.arange(1.0, side + 1) ** 2).astype(np.float32) for side in values.shape)
    return np.asarray((left @ values @ right.T).ravel() / np.sqrt(values.size), dtype=float)
