"""Circles whose rims the image slopes across, whatever their brightness and whatever lies inside them.

A circle's roundness is the mean inward slope on its rim, after the slopes were scaled to about one: the flux
of Vasilevskiy and Siddiqi (2002). By Gauss's theorem that is a sum over the disc, and so one convolution.
Touching particles keep most of their rims, and the gaps between them are not round.
"""

import math
from collections.abc import Iterable

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.detection.image_noise import pixel_noise
from hyperscope.engine.detection.peaks import local_maxima, strongest_apart
from hyperscope.engine.pictures.blur import blurred, local_means
from hyperscope.engine.pictures.pixels import binned

X, Y, CONTRAST, RADIUS, ROUNDNESS = range(5)
"""The columns of a table of circles. Lengths are in pixels, and the contrast is in grey levels."""

FINEST_BAND = 1  # a radius of 1.4 pixels
DIRECTIONS = np.exp(2j * np.pi * np.arange(16) / 16).astype(np.complex64)
_BINNED_RADIUS = 3.5  # the least, in pixels, that still shows the gaps between touching discs
_BLUR = 0.17  # in radii: hides texture, and keeps those gaps
_LEAST_FLUX = 0.15  # the rim of a lone straight edge gives as much
_LEAST_DISTANCE = 0.78  # in sums of two radii, which are known to 10%; soft spots overlap a little


def band_of(diameter: float) -> int:
    """Band b holds two radii on either side of 2^(b/2) pixels, so there are four to an octave."""
    return max(FINEST_BAND, round(2 * math.log2(diameter / 2)))


def bands_around(diameter: float, shape: tuple[int, ...]) -> range:
    """From about half of this diameter to three times it, as far as the image holds them."""
    band = band_of(diameter)
    return range(max(FINEST_BAND, band - 1), min(band + 3, band_of(max(1, min(shape) / 2))) + 1)


def bin_factor(band: int) -> int:
    return max(1, int(2 ** (band / 2) / _BINNED_RADIUS))


def find_circles(
    image: Floats, band: int, noise: float, signs: Iterable[int], least: float = _LEAST_FLUX
) -> list[Floats]:
    """A table of the circles of one band for each sign: 1 for bright ones, −1 for dark. They may overlap."""
    from scipy import fft

    factor = bin_factor(band)
    middle, image = 2 ** (band / 2) / factor, binned(image, factor)
    tables: dict[int, list[Floats]] = {sign: [np.empty((0, 5))] for sign in signs}
    if min(image.shape) < 3:
        return [parts[0] for parts in tables.values()]
    blur = max(0.7, _BLUR * middle)
    right, down, scales = _slopes(image, blur, middle, noise / factor)
    sinks = np.gradient(right / scales, axis=1) + np.gradient(down / scales, axis=0)
    shape = [fft.next_fast_len(side + int(1.1 * middle + 2), real=True) for side in image.shape]
    spectrum = fft.rfft2(sinks, shape)
    for radius in middle * 2 ** (-1 / 8), middle * 2 ** (1 / 8):
        outflow = fft.irfft2(spectrum * _disc_spectrum(radius, shape), shape, overwrite_x=True)
        for sign, parts in tables.items():
            points, heights = local_maxima(-sign * outflow[: image.shape[0], : image.shape[1]], least)
            places = _on_rims(points, radius, image.shape)
            x, y, scale = right.take(places), down.take(places), scales.take(places)
            inward = -sign * (x * DIRECTIONS.real[:, None] + y * DIRECTIONS.imag[:, None])
            # Slopes along the rim, or outward, count against it.
            aim = (inward * np.abs(inward) / scale**2).sum(axis=0)
            aim /= ((x * x + y * y) / scale**2).sum(axis=0) + 1e-30
            # A step of height h, blurred by σ, has the slope h / (σ √(2π)).
            contrasts = inward.mean(axis=0) * blur * math.sqrt(2 * math.pi)
            radii, roundness = np.full(len(points), radius * factor), heights * np.sqrt(np.maximum(aim, 0))
            table = np.column_stack([(points + 0.5) * factor - 0.5, contrasts, radii, roundness])
            parts.append(table[(contrasts > 0) & (roundness > least)])
    return [np.concatenate(parts) for parts in tables.values()]


def _disc_spectrum(radius: float, shape: list[int]) -> Floats:
    """`rfft2` of a disc at the origin, over its circumference. It is symmetric, so cosines suffice."""
    steps = np.arange(-int(radius + 1), int(radius + 1) + 1)
    disc = np.clip(radius + 0.5 - np.hypot(steps, steps[:, None]), 0, 1) / (2 * np.pi * radius)
    down = np.cos(2 * np.pi * np.outer(np.fft.fftfreq(shape[0]), steps))
    right = np.cos(2 * np.pi * np.outer(steps, np.fft.rfftfreq(shape[1])))
    return np.asarray((down @ disc).astype(np.float32) @ right.astype(np.float32))


def _slopes(image: Floats, blur: float, radius: float, noise: float) -> tuple[Floats, Floats, Floats]:
    """The gradient's x and y, and what to divide them by so that faint rims count like strong ones."""
    smooth = blurred(image, blur, truncate=3)
    down, right = np.gradient(smooth, axis=0), np.gradient(smooth, axis=1)
    squares = down**2 + right**2
    of_noise = noise**2 / (4 * math.pi * (blur**2 + 0.3) ** 2)  # 0.3 is the blur of a central difference
    of_rounding = (1e-5 * float(np.abs(image).max())) ** 2
    # Empty ground must stay flat: slopes within the noise, or under a seventh of the usual, are not raised.
    floor = np.float32(3 * of_noise + 0.02 * squares.mean() + of_rounding + 1e-36)
    return right, down, np.sqrt(0.6 * squares + 0.4 * local_means(squares, int(radius)) + floor)


def _on_rims(points: Floats, radius: float, shape: tuple[int, ...]) -> Ints:
    """The flat index of the pixel in each direction from each point, as [direction, point]."""
    columns = np.rint(points[:, 0] + radius * DIRECTIONS.real[:, None]).clip(0, shape[1] - 1)
    rows = np.rint(points[:, 1] + radius * DIRECTIONS.imag[:, None]).clip(0, shape[0] - 1)
    return np.asarray(rows * shape[1] + columns, dtype=np.intp)


def without_overlaps(circles: Floats, diameter: float) -> Floats:
    """Of circles that overlap, the roundest. Contrast, and a size near `diameter`, settle close cases."""
    octaves = np.log2(2 * circles[:, RADIUS] / diameter)
    merits = circles[:, ROUNDNESS] * circles[:, CONTRAST] ** 0.3 * np.exp(-0.15 * octaves**2)
    return circles[strongest_apart(circles[:, :2], _LEAST_DISTANCE * circles[:, RADIUS], merits)]


def particle_circles(image: Floats, diameter: float, dark: bool, least_roundness: float = 0) -> Floats:
    """The circles of about this diameter, none of which overlaps another."""
    noise, signs, least = pixel_noise(image), [-1 if dark else 1], max(least_roundness, _LEAST_FLUX)
    found = [
        find_circles(image, band, noise, signs, least)[0] for band in bands_around(diameter, image.shape)
    ]
    return without_overlaps(np.concatenate([np.empty((0, 5)), *found]), diameter)
