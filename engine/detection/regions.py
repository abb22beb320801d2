"""The detector of connected regions and their centroids: masks, label images, cells and droplets."""

import math
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.base.notation import number
from hyperscope.engine.data.options import Detection
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.detection import sizes
from hyperscope.engine.detection.excerpts import Excerpts
from hyperscope.engine.detection.image_noise import pixel_noise
from hyperscope.engine.detection.judgement import MOST_ERRORS, Judgement
from hyperscope.engine.detection.lighting import background, gain, relative_light
from hyperscope.engine.detection.masks import is_mask, label_values, mask_is_dark
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import as_finite, without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels

LABEL = "Regions"
DRAWN_SHARE = 1.0
REFERENCES: tuple[str, ...] = ()
_LEAST_ROUNDNESS = 0.72  # just above that of two discs that touch
_SPECK = 1 / 4  # of the typical diameter; a narrower region is noise


def estimate(sample: Excerpts, wanted: Detection) -> Detection:
    dark, threshold = wanted.dark, wanted.threshold
    if dark is None:
        dark = mask_is_dark(sample.images) if sample.is_segmented else sample.looks_dark
    if threshold is None and sample.is_segmented:
        threshold = 0.0
    elif threshold is None:
        contrasts = np.concatenate([flatten(image, dark).ravel() for image in sample.images])
        threshold = max(split_level(contrasts), 2 * max(map(pixel_noise, sample.images)), 1e-30)
    labels = (label_regions(image, dark, threshold) for image in sample.images)
    areas = np.concatenate([centroids(numbers)[1] for numbers in labels])
    area = sizes.weighted_median(areas, np.sqrt(areas)) if len(areas) else 1
    diameter = wanted.diameter or round(2 * math.sqrt(area / math.pi), 1)
    return replace(wanted, diameter=float(diameter), dark=dark, threshold=threshold, lighting=float(dark))


def locate(image: Pixels, settings: Detection) -> Floats:
    """The amount is the area in pixels."""
    threshold = settings.threshold or 0.0
    points, areas = centroids(label_regions(as_finite(image), bool(settings.dark), threshold))
    # A mask has no noise.
    least_area = np.pi * (_SPECK * (settings.diameter or 1.0) / 2) ** 2 if threshold else 0
    return np.column_stack([points, areas, np.sqrt(areas / np.pi)])[areas >= least_area]


def columns(particles: Floats, settings: Detection, pixel_area: float) -> dict[str, Floats]:
    areas = particles[:, 2] * pixel_area
    return {RADIUS: np.sqrt(areas / np.pi), "area": areas}


def methods(settings: Detection) -> str:
    if not settings.threshold:
        return "Points were the centroids of the regions of a segmented image."
    return (
        f"Points were the centroids of connected {'dark' if settings.dark else 'bright'} regions whose contrast "
        f"to the background exceeded {number(settings.threshold or 0)} grey levels."
    )


def judge(sample: Excerpts, settings: Detection) -> Judgement:
    labels = [label_regions(image, bool(settings.dark), settings.threshold or 0) for image in sample.images]
    areas = np.concatenate([np.bincount(numbers.ravel())[1:] for numbers in labels])
    if not len(areas):
        return Judgement(
            ["No region was found. Check the channel, bright or dark, and the threshold."], 0.0, True
        )
    is_labelled = not settings.threshold and not is_mask(sample.images[0])
    is_odd = np.concatenate([roundness(numbers) for numbers in labels]) < _LEAST_ROUNDNESS
    share = np.average(is_odd, weights=areas)
    if is_labelled or share < 0.1:
        return Judgement([], 0.0, False)
    # An odd shape of several times the usual area holds as many particles. One of the usual area is a rod.
    errors = float(np.maximum(0, np.round(areas[is_odd] / np.median(areas)) - 1).sum()) / len(areas)
    remark = (
        f"{share:.0%} of the regions' area is in shapes far from round. If these are particles that touch, "
        "or the gaps between them, α is wrong: detect discs instead, or open a label image."
    )
    return Judgement([remark], min(errors, 1.0), errors > MOST_ERRORS)


def flatten(image: Floats, dark: bool) -> Floats:
    """Each pixel's contrast to the background, lightly smoothed."""
    smooth = blurred(without_hot_pixels(image), 1.0)
    ground = background(smooth, dark)
    # Dark objects absorb a share of the light; what bright ones do with it cannot be told here.
    return np.asarray((ground - smooth) / gain(relative_light(ground), 1) if dark else smooth - ground)


def label_regions(image: Floats, dark: bool, threshold: float) -> Ints:
    """Regions above a contrast, holes filled; with a threshold of zero, the image's own regions."""
    from scipy.ndimage import binary_fill_holes, label

    if not threshold:
        return label_values(image, dark)
    return np.asarray(label(binary_fill_holes(flatten(image, dark) > threshold))[0])


def centroids(labels: Ints) -> tuple[Floats, Floats]:
    """Each region's centroid (x, y) and area, in pixels."""
    rows, columns = np.nonzero(labels)
    numbers = labels[rows, columns] - 1
    areas = np.bincount(numbers).astype(float)
    sums = np.column_stack([np.bincount(numbers, columns), np.bincount(numbers, rows)])
    return sums / areas[:, None], areas


def roundness(labels: Ints) -> Floats:
    """Each region's area over that of a disc with its spread: 1 for a disc, 2/3 for two that touch."""
    middles, areas = centroids(labels)
    rows, columns = np.nonzero(labels)
    numbers = labels[rows, columns] - 1
    squares = (columns - middles[numbers, 0]) ** 2 + (rows - middles[numbers, 1]) ** 2 + 1 / 6
    return np.asarray(areas**2 / (2 * np.pi * np.bincount(numbers, squares)))


def split_level(values: Floats) -> float:
    """The level halfway between the means of the values below and above it (Ridler and Calvard, 1978)."""
    level = float(values.mean() + np.quantile(values, 0.9999)) / 2
    for _ in range(20):
        above = values > level
        if above.all() or not above.any():
            break
        level = float(values[above].mean() + values[~above].mean()) / 2
    return level
