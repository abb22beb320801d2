"""The detector of z stacks. Its rows are those of the others, with z as a fifth column."""

import math
import threading
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.choices import Choice
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import number
from hyperscope.engine.data.options import Detection
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.detection import label_volumes, spheres
from hyperscope.engine.detection.field_of_view import crop_in_use, in_whole_image
from hyperscope.engine.detection.judgement import MOST_ERRORS, NOTHING_FOUND, PULL, Judgement
from hyperscope.engine.detection.masks import is_mask, mask_is_dark
from hyperscope.engine.pictures.pixels import as_finite
from hyperscope.engine.pictures.stack import Pixels

MODES = ("spots", "regions")
ONE_AT_A_TIME = threading.Lock()
"""Held while a stack is searched, which takes about ten times its size in memory."""
_MOST_VOXELS = 3_000_000  # of the column that settings are estimated from: about a second
_MOST_JOINED = 0.1


def estimate(volume: Pixels, wanted: Detection) -> tuple[Detection, Judgement]:
    if wanted.mode not in (None, *MODES):
        raise InputError(
            f"A z stack is searched for spots or regions, not {wanted.mode}.",
            Choice("planes", "read each slice as a 2D frame", "frames"),
        )
    block, remarks = _busiest_column(_cropped(volume, wanted)), []
    if wanted.mode != "spots" and label_volumes.is_labelled(block):
        dark = mask_is_dark([block]) if wanted.dark is None else wanted.dark
        joined = label_volumes.joined_share(block, dark) if is_mask(block) else 0.0
        if joined > _MOST_JOINED:
            remarks.append(
                f"{joined:.0%} of the mask is in shapes far from round. As spots they are taken for spheres that "
                "touch, and as regions each counts once. If neither is right, open a stack of labels."
            )
        if not np.ptp(block):
            remarks.append(NOTHING_FOUND)
        if wanted.mode or joined <= _MOST_JOINED:
            return _of_regions(block, replace(wanted, dark=dark)), Judgement(remarks, 0.0, bool(remarks))
    elif wanted.mode == "regions":
        raise InputError("In a z stack, regions need a mask or labels. Detect spots, or segment it first.")
    settings, n_found, share = spheres.estimate(block, replace(wanted, mode="spots"))
    if not n_found:
        remarks.append(NOTHING_FOUND)
    elif share > MOST_ERRORS:
        remarks.append(f"About {share:.0%} of the particles are hard to tell from the background. {PULL}")
    if is_thin := len(volume) < 3 * (settings.axial_diameter or 1):
        remarks.append(
            "The stack is less than three particles deep. If they lie in one layer, open one slice, or a projection."
        )
    return settings, Judgement(remarks, share, is_thin or share > MOST_ERRORS)


def locate(volume: Pixels, settings: Detection) -> Floats:
    """A row of x, y, amount, radius and z for each particle, in voxels of the whole stack."""
    if settings.mode == "spots":
        particles = spheres.locate(_cropped(volume, settings), settings)
    else:
        centres, sizes, variances = label_volumes.regions(_cropped(volume, settings), bool(settings.dark))
        radii = np.sqrt(5 * variances[:, :2].mean(axis=1))  # a ball's variance is r² / 5
        particles = np.column_stack([centres[:, :2], sizes, radii, centres[:, 2]])
    return in_whole_image(particles, settings)


def columns(particles: Floats, settings: Detection, voxel_size: tuple[float, ...]) -> dict[str, Floats]:
    if settings.mode == "spots":
        return {RADIUS: particles[:, 3] * math.sqrt(math.prod(voxel_size[:2])), "contrast": particles[:, 2]}
    volumes = particles[:, 2] * math.prod(voxel_size)
    return {RADIUS: np.cbrt(volumes * 3 / (4 * np.pi)), "volume": volumes}


def methods(settings: Detection) -> str:
    if settings.mode != "spots":
        return "Points were the centroids of the regions of a segmented z stack."
    return (
        f"{'Dark' if settings.dark else 'Bright'} particles, {number(settings.diameter or 0)} pixels wide and "
        f"{number(settings.axial_diameter or 0)} slices deep, were located in three dimensions as the peaks of a "
        f"difference of Gaussians above {number(settings.threshold or 0)} grey levels, each refined by a parabola "
        "along each axis."
    )


def _cropped(volume: Pixels, settings: Detection) -> Pixels:
    left, right, top, bottom = crop_in_use(settings, volume.shape[1:])
    if min(right - left, bottom - top) < 5:
        raise InputError("A z stack needs at least 5 pixels along x and y. Choose a larger part.")
    return volume[:, top:bottom, left:right]


def _busiest_column(volume: Pixels) -> Floats:
    """Through the whole depth, since particles fade with it. The middle one, unless that is nearly empty."""
    side = max(96, math.isqrt(_MOST_VOXELS // len(volume)))
    tops, lefts = ((room // 2, 0, room) for room in np.maximum(0, np.subtract(volume.shape[1:], side)))
    parts = [volume[:, top : top + side, left : left + side] for top in tops for left in lefts]
    spreads = [float(as_finite(part[:, ::4, ::4]).std(dtype=float)) for part in parts]
    return as_finite(parts[0 if spreads[0] > 0.7 * max(spreads) else int(np.argmax(spreads))])


def _of_regions(block: Floats, wanted: Detection) -> Detection:
    variances = label_volumes.regions(block, bool(wanted.dark))[2]
    x, y, z = (2 * np.sqrt(5 * np.median(variances, axis=0))).tolist() if len(variances) else (1.0, 1.0, 1.0)
    lateral, axial = wanted.diameter or round((x + y) / 2, 1), wanted.axial_diameter or max(1.0, round(z, 1))
    return replace(wanted, mode="regions", threshold=0.0, diameter=lateral, axial_diameter=axial)
