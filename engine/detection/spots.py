"""The detector of round particles of similar size on a smooth ground."""

import math
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number
from hyperscope.engine.data.options import Detection
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.detection import sizes
from hyperscope.engine.detection.band_pass import Filtered
from hyperscope.engine.detection.excerpts import Excerpts
from hyperscope.engine.detection.judgement import (
    GAPS,
    MOST_ERRORS,
    NOTHING_FOUND,
    PULL,
    Judgement,
    look_like_gaps,
)
from hyperscope.engine.detection.lighting import estimate_exponent, gain
from hyperscope.engine.detection.peaks import NEAR, valley
from hyperscope.engine.pictures.pixels import without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels

LABEL = "Spots"
DRAWN_SHARE = 1.0
REFERENCES: tuple[str, ...] = (
    "[3] J. C. Crocker and D. G. Grier, Methods of digital video microscopy for colloidal studies, "
    "Journal of Colloid and Interface Science 179, 298–310 (1996).",
)


def estimate(sample: Excerpts, wanted: Detection) -> Detection:
    dark = sample.looks_dark if wanted.dark is None else wanted.dark
    diameter = wanted.diameter or sizes.typical_diameter(sample.blobs, dark)
    filtered = [Filtered(image, diameter, dark, 0) for image in sample.cleaned]
    noise = float(np.median([image.noise for image in filtered]))
    found = [image.peaks(3 * noise) for image in filtered]
    contrasts = np.concatenate([peaks.contrasts for peaks in found])
    light = np.concatenate([peaks.light for peaks in found])
    # The highest peak that noise alone gives in an image of this size, and a margin.
    ceiling = noise * (math.sqrt(2 * math.log(2 + math.prod(sample.shape) / diameter**2)) + 1.3)
    lighting, threshold = wanted.lighting, wanted.threshold
    if lighting is None:
        sure = contrasts > _valley(contrasts, noise, ceiling)
        lighting = estimate_exponent(light[sure], contrasts[sure], expected=float(dark))
    if threshold is None:
        threshold = _valley(contrasts / gain(light, lighting), noise, ceiling)
    return replace(wanted, diameter=float(diameter), dark=dark, threshold=threshold, lighting=lighting)


def _valley(contrasts: Floats, noise: float, ceiling: float) -> float:
    """The contrast between the noise and the particles near which the fewest peaks lie."""
    sure = np.sort(contrasts[contrasts > ceiling])
    if not len(sure):
        return ceiling
    typical = sizes.weighted_median(sure, sizes.vote_weights(sure))
    # From where noise gives one peak in a thousand, to about half of a typical particle.
    return valley(contrasts, max(3.7 * noise, 0.1 * typical), max(ceiling, 0.55 * typical))


def locate(image: Pixels, settings: Detection) -> Floats:
    """The amount is the contrast in grey levels."""
    return _filtered(without_hot_pixels(image), settings).particles(settings.threshold or 0.0)


def _filtered(cleaned: Floats, settings: Detection) -> Filtered:
    return Filtered(cleaned, settings.diameter or 1.0, bool(settings.dark), settings.lighting or 0)


def columns(particles: Floats, settings: Detection, pixel_area: float) -> dict[str, Floats]:
    masses = particles[:, 2] * np.pi * (settings.diameter or 1.0) ** 2 / 4
    radii = particles[:, 3] * math.sqrt(pixel_area)
    return {RADIUS: radii, "mass": masses, "area": np.pi * radii**2}


def methods(settings: Detection) -> str:
    return (
        f"Particles were found as {'dark' if settings.dark else 'bright'} peaks of the band-pass filtered image "
        f"(diameter {number(settings.diameter or 0)} pixels), after Crocker and Grier [3], "
        "and each was moved to its centre of radial symmetry."
    )


def judge(sample: Excerpts, settings: Detection) -> Judgement:
    from scipy.spatial import KDTree

    diameter, threshold = settings.diameter or 1.0, settings.threshold or 0.0
    filtered = [_filtered(image, settings) for image in sample.cleaned]
    noise = float(np.median([image.noise for image in filtered]))
    found = [image.peaks(min(threshold / NEAR, max(6 * noise, threshold / 2))) for image in filtered]
    contrasts = np.concatenate([peaks.contrasts for peaks in found])
    n_found = np.sum(contrasts > threshold)
    n_near = np.sum((contrasts > threshold / NEAR) & (contrasts < threshold * NEAR))
    n_faint = len(contrasts) - n_found
    places = [peaks.points[peaks.contrasts > threshold] for peaks in found]
    neighbours = np.concatenate([KDTree(points).query(points, [2])[0][:, 0] for points in places])
    n_touching = np.sum(neighbours < diameter)
    if not n_found:
        return Judgement([NOTHING_FOUND], 0.0, True)
    # Were the particles free to overlap, as many pairs would have merged as lie 0.6 to 0.85 diameters apart.
    n_merged = np.sum(neighbours < 0.85 * diameter) / 2
    n_clearly_left = np.sum(contrasts <= threshold / NEAR)
    errors = float(n_near / 2 + n_clearly_left + n_merged) / int(n_found)
    doubts = []
    if threshold < 3 * noise:
        doubts.append(f"The threshold is within the noise. {PULL} Raise it, or leave it automatic.")
    elif n_near > max(2, 0.05 * n_found):
        doubts.append(
            f"For every 100 particles found, {100 * n_near / n_found:.0f} spots are within 20% of the "
            "threshold, so particles and the ground are not clearly apart: the image is noisy, or they fade out of "
            f"focus. {PULL} Check the circles."
        )
    elif n_faint > max(2, 0.1 * n_found):
        doubts.append(
            f"For every 100 particles found, {100 * n_faint / n_found:.0f} fainter spots stand out of the "
            f"noise but are left out. {PULL} If they are particles, lower the threshold."
        )
    if n_touching > max(2, 0.05 * n_found):
        doubts.append(
            f"{n_touching / n_found:.0%} of the particles touch another, and those that overlap are counted "
            "as one. That changes α. Check the circles, the diameter, and bright or dark."
        )
    if are_gaps := look_like_gaps(sample.cleaned[0], places):
        doubts.append(GAPS)
    is_doubtful = are_gaps or threshold < 3 * noise or (bool(doubts) and errors > MOST_ERRORS)
    return Judgement(doubts, min(errors, 1.0), is_doubtful)
