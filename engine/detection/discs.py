"""The detector of particles by their rims: packed, textured or hollow ones, mixed sizes and foam cells."""

import math
from dataclasses import replace

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number
from hyperscope.engine.data import pattern
from hyperscope.engine.data.options import Detection
from hyperscope.engine.detection.candidates import Candidate, Cuts, find_cuts, is_inside, typical
from hyperscope.engine.detection.circles import CONTRAST, RADIUS, ROUNDNESS, band_of, particle_circles
from hyperscope.engine.detection.excerpts import Excerpts
from hyperscope.engine.detection.judgement import (
    GAPS,
    MOST_ERRORS,
    NOTHING_FOUND,
    PULL,
    Judgement,
    look_like_gaps,
)
from hyperscope.engine.detection.rims import fit_rims
from hyperscope.engine.pictures.blur import blurred
from hyperscope.engine.pictures.pixels import binned, without_hot_pixels
from hyperscope.engine.pictures.stack import Pixels

LABEL = "Discs"
DRAWN_SHARE = 1.0
REFERENCES: tuple[str, ...] = ()
_ANY_DIAMETER = 8.0  # where there is nothing to find


def fitting(candidates: list[Candidate], wanted: Detection) -> list[Candidate]:
    """Those that agree with what the user has set."""
    return [
        one
        for one in candidates
        if wanted.dark in (None, one.dark)
        and (wanted.diameter is None or abs(band_of(wanted.diameter) - band_of(one.diameter)) <= 1)
    ]


def estimate(sample: Excerpts, wanted: Detection) -> Detection:
    diameter, dark = wanted.diameter, wanted.dark
    if diameter is None or dark is None:
        best = next((one for one in fitting(sample.candidates(), wanted) if one.angle is None), None)
        diameter = diameter or (best.diameter if best else _ANY_DIAMETER)
        dark = best.dark if best else bool(dark)
    cuts = find_cuts(np.concatenate(sample.circles(diameter, dark)))
    return replace(
        wanted,
        diameter=float(diameter),
        dark=dark,
        threshold=cuts.contrast if wanted.threshold is None else wanted.threshold,
        roundness=cuts.roundness if wanted.roundness is None else wanted.roundness,
    )


def cuts_of(settings: Detection) -> Cuts:
    return Cuts(settings.roundness or 0.0, settings.threshold or 0.0)


def locate(image: Pixels, settings: Detection) -> Floats:
    """The amount is the contrast across the rim, in grey levels."""
    cleaned, diameter = without_hot_pixels(image), settings.diameter or _ANY_DIAMETER
    circles = particle_circles(cleaned, diameter, bool(settings.dark), settings.roundness or 0)
    circles = circles[cuts_of(settings).margins(circles) > 1]
    factor = max(1, min(int(diameter // 14), *image.shape))  # large particles lose nothing by it
    smooth = blurred(binned(cleaned, factor), max(0.6, 0.05 * diameter / factor), truncate=3)
    points, radii = fit_rims(
        -smooth if settings.dark else smooth,
        (circles[:, :2] + 0.5) / factor - 0.5,
        circles[:, RADIUS] / factor,
        0.45,
    )
    return np.column_stack([(points + 0.5) * factor - 0.5, circles[:, CONTRAST], radii * factor])


def columns(particles: Floats, settings: Detection, pixel_area: float) -> dict[str, Floats]:
    areas = np.pi * particles[:, 3] ** 2
    radii = particles[:, 3] * math.sqrt(pixel_area)
    return {pattern.RADIUS: radii, "area": areas * pixel_area, "mass": particles[:, 2] * areas}


def methods(settings: Detection) -> str:
    return (
        f"Particles were found as {'dark' if settings.dark else 'bright'} discs (typical diameter "
        f"{number(settings.diameter or 0, 3)} pixels), from the flux of the normalised image gradient through "
        "circles of several radii; each was given the centre and radius that fit its rim."
    )


def judge(sample: Excerpts, settings: Detection) -> Judgement:
    diameter, cuts = settings.diameter or _ANY_DIAMETER, cuts_of(settings)
    height, width = sample.images[0].shape
    rim = int(min(diameter, min(height, width) / 4))
    frames = sample.circles(diameter, bool(settings.dark))
    circles = np.concatenate(
        [some[is_inside(some, (rim, width - rim, rim, height - rim))] for some in frames]
    )
    particles = [some[cuts.margins(some) > 1] for some in frames]
    n_found = int(np.sum(cuts.margins(circles) > 1))
    if not n_found:
        return Judgement([NOTHING_FOUND], 0.0, True)
    near = float(cuts.borderline(circles).sum()) / n_found
    left = _share_left_out(sample.candidates(), particles[0], settings)
    errors = near / 2 + left  # a circle at a cut is as likely as not on the wrong side
    remarks = []
    if errors > MOST_ERRORS and near / 2 > left:
        remarks.append(
            f"For every 100 particles found, {100 * near:.0f} circles only just pass or fail, "
            f"so particles and the rest are not clearly apart. {PULL} Check the circles."
        )
    elif errors > MOST_ERRORS:
        remarks.append(
            f"For every 100 particles found, {100 * left:.0f} more are as round and clear but are left out. "
            f"{PULL} If they are particles, lower the diameter or the threshold."
        )
    places = [some[:, :2] for some in particles]
    if look_like_gaps(sample.cleaned[0], places) or _has_larger_rival(sample.candidates(), settings):
        remarks.append(GAPS)
    own = fitting(sample.candidates(), settings)
    if not remarks and own and own[0].is_speckle:
        remarks.append(
            "Bright and dark patches look alike here, as they do in noise or where particles overlap, so the "
            f"circles may not be particles. {PULL} Check the circles, and bright or dark."
        )
    # Where particles fade away, as many lie below the cuts, unseen, as half of the weakest that were found.
    found = circles[cuts.margins(circles) > 1]
    weak = Cuts(0.55 * typical(found, ROUNDNESS), 0.2 * typical(found, CONTRAST)).margins(found) < 1
    return Judgement(remarks, min(max(errors, float(weak.mean()) / 2), 1.0), bool(remarks))


def _share_left_out(candidates: list[Candidate], particles: Floats, settings: Detection) -> float:
    """The clear circles of any size that no particle accounts for, over the particles in the same patch."""
    from scipy.spatial import KDTree

    if not len(particles):
        return 0.0
    tree, shares = KDTree(particles[:, :2]), [0.0]
    rim = int(settings.diameter or 0)  # the border cuts particles, which leaves their texture unaccounted for
    clear = Cuts(0.9 * typical(particles, ROUNDNESS), 0.5 * typical(particles, CONTRAST))
    for one in candidates:
        if one.dark == settings.dark and one.angle is None:
            x0, x1, y0, y1 = one.patch
            circles = one.circles[is_inside(one.circles, (x0 + rim, x1 - rim, y0 + rim, y1 - rim))]
            circles = circles[clear.margins(circles) > 1]
            distances, nearest = tree.query(circles[:, :2])
            radii = particles[nearest, RADIUS]
            is_free = distances > 1.2 * radii + 0.5 * circles[:, RADIUS]
            # Two circles in one particle are two particles, unless they are small or ragged like texture.
            owners = nearest[~is_free & (circles[:, RADIUS] > 0.55 * radii) & (circles[:, ROUNDNESS] > 0.75)]
            n_free = is_free.sum() + len(owners) - len(np.unique(owners))
            shares.append(max(0, int(n_free) - 1) / max(10, int(is_inside(particles, one.patch).sum())))
    return max(shares)


def _has_larger_rival(candidates: list[Candidate], settings: Detection) -> bool:
    """Whether larger discs of the other shade fill the image, and read it nearly as well.

    The outside of a ring is no rival to its hole: the two share a centre.
    """
    from scipy.spatial import KDTree

    own = fitting(candidates, settings)
    return bool(own) and any(
        one.dark != settings.dark
        and one.diameter > 1.5 * own[0].diameter
        and one.coverage > 0.45
        and one.merit > own[0].merit - 0.5
        and np.quantile(KDTree(one.particles[:, :2]).query(own[0].particles[:, :2])[0], 0.25)
        > one.diameter / 4
        for one in candidates
    )
