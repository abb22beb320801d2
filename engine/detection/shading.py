"""Relief contrast, where a particle is bright on one side and dark on the other."""

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import binned


def light_axis(image: Floats) -> tuple[float, float]:
    """The direction in which slopes are steepest, in degrees from x towards y, and by how much.

    The second number is 0 if all directions are alike, 1/2 for round bumps in relief, and 1 for stripes.
    """
    leaning, total = 0j, 1e-300
    image = image / np.abs(image).max().clip(1e-35)  # so that the squares fit in single precision
    for factor in (1, 2, 4):
        if min(image.shape) >= 8 * factor:
            down, right = np.gradient(blurred(binned(image, factor), 1.5))
            # Slopes count by their size, not its square, so that one long edge does not decide.
            sizes = np.sqrt(right**2 + down**2) + 1e-30
            leaning += complex(np.mean((right**2 - down**2) / sizes), 2 * np.mean(right * down / sizes))
            total += float(sizes.mean())
    return round(float(np.degrees(np.angle(leaning) / 2)), 1) % 180, float(abs(leaning) / total)


def unshaded(image: Floats, angle: float) -> Floats:
    """Bumps whose bright side faces `angle` as bright blobs: the Riesz transform along that direction."""
    from scipy import fft

    rim = 16  # keeps one border from showing at the other
    shape = [fft.next_fast_len(side + 2 * rim, real=True) for side in image.shape]
    widths = [(rim, whole - side - rim) for whole, side in zip(shape, image.shape, strict=True)]
    down, right = fft.fftfreq(shape[0]).astype(np.float32)[:, None], fft.rfftfreq(shape[1]).astype(np.float32)
    along = right * np.float32(np.cos(np.radians(angle))) + down * np.float32(np.sin(np.radians(angle)))
    spectrum = fft.rfft2(np.pad(image - image.mean(), widths, mode="symmetric"))
    spectrum *= along / (np.sqrt(right**2 + down**2) + 1e-9)
    heights = fft.irfft2(1j * spectrum, shape, overwrite_x=True)
    return np.ascontiguousarray(heights[rim:, rim:][: image.shape[0], : image.shape[1]])
