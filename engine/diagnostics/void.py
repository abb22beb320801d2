"""`void`: a hole, missing corner or clump, seen as a place with far too few or too many points."""

import math
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.robust import robust_deviation
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.diagnostics.survey import Survey, describe_position
from hyperscope.engine.windows import Ball, Polygon, Window
from hyperscope.engine.windows.fitting import enclosing_ball
from hyperscope.engine.windows.window import cell_centres

FALSE_ALARMS = 0.01  # for each level, over all its places
NATURAL_GAPS = {1: 1.0, 2: 0.66, 3: 0.45}
"""Even a hyperuniform pattern may have chance gaps of this times log n points, in each dimension."""
MOST_PLACES = 12  # more come to light once these are masked


@dataclass(frozen=True)
class Place:
    outline: Window
    is_hole: bool


def check(survey: Survey) -> Notice | None:
    places = find_places(survey)
    if not places:
        return None
    first = places[0]
    where = describe_position(np.mean(first.outline.bounds, axis=0), survey.observation.spacing * 10)
    kinds = (
        ("A clump", "A hole") if survey.observation.traits.is_points else ("A bright patch", "A dark patch")
    )
    kind = kinds[first.is_hole]
    more = f", and {len(places) - 1} more," if len(places) > 1 else ""
    return Notice(
        "void",
        f"{kind} near {where}{more} stands out from the rest of the pattern. Even a small bubble, speck of dust "
        "or missing corner lowers α. Mask it, unless it belongs to the sample.",
        tuple(place.outline for place in places),
        "mask",
        undermines=True,
    )


def find_places(survey: Survey) -> list[Place]:
    """From fine levels to coarse, so that each place is outlined as sharply as it can be seen."""
    transform, window = survey.transform, survey.observation.window
    places: list[Place] = []
    for level in reversed(_levels(survey)):
        fits, width = survey.fitting(level), transform.widths[level]
        # The surplus of points under a Gaussian of height one.
        surplus = transform.excess(width, fits.shape) * (math.sqrt(2 * math.pi) * width) ** fits.ndim
        sample = surplus[fits][:: 1 + np.count_nonzero(fits) // 50_000]
        middle = np.median(sample)
        surplus -= middle
        is_outlier = fits & (np.abs(surplus) > _limit(survey, level, robust_deviation(sample - middle)))
        if not is_outlier.any():
            continue
        centres, length = cell_centres(window, fits.shape), width * survey.observation.spacing
        suspects = np.argwhere(is_outlier)[np.argsort(-np.abs(surplus[is_outlier]))]
        for index in range(MOST_PLACES):
            if not len(suspects):
                break
            if index == len(places):
                places.append(_outline(window, centres, surplus, tuple(suspects[0]), length))
            distances = _distance_to(places[index].outline, centres[tuple(suspects.T)], window)
            suspects = suspects[distances > 3.5 * length]
    return places


def _levels(survey: Survey) -> list[int]:
    """Those wide enough to hold several points of one frame, and narrow enough to compare places."""
    narrowest = 1.1 * survey.n_frames ** (1 / survey.observation.window.dimension)
    widths = enumerate(survey.transform.widths)
    return [level for level, width in widths if width > narrowest and survey.independent_tiles(level) >= 4]


def _limit(survey: Survey, level: int, deviation: float) -> float:
    """The surplus that a clean pattern does not reach, given its usual `deviation` at this level."""
    from scipy.special import ndtri

    d, places = survey.observation.window.dimension, survey.independent_tiles(level)
    # The deviation of few places is itself uncertain.
    gaussian = -ndtri(FALSE_ALARMS / (2 * 3**d * places)) * deviation * (1 + 1.5 / math.sqrt(places))
    # Points are discrete, so tails are heavier than Gaussian by a few points, or clusters.
    spectrum = deviation**2 / (math.sqrt(math.pi) * survey.transform.widths[level]) ** d
    skew = (2 / 3) ** (d / 2 - 1)  # of a Gaussian's sum over Poisson points, against that in the plane
    lumps = (1.5 + 3 * min(spectrum, 1)) * skew * survey.cluster_size * survey.heavy_weight
    count = survey.observation.count / survey.n_frames
    gap = NATURAL_GAPS[d] * math.log(count) * max(survey.cluster_size, survey.n_frames / 2)
    return float(max(gaussian + lumps, gap))


def _offsets(points: Floats, origin: Floats, window: Window) -> Floats:
    """From `origin` to each point, or to its nearest periodic image."""
    offsets, edges = points - origin, window.cell[1]
    return offsets - np.round(offsets @ np.linalg.inv(edges)) @ edges if window.periodic else offsets


def _distance_to(outline: Window, points: Floats, window: Window) -> Floats:
    middle = np.mean(outline.bounds, axis=0)
    return -outline.clearance(middle + _offsets(points, middle, window))


def _outline(window: Window, centres: Floats, excess: Floats, peak: tuple[int, ...], width: float) -> Place:
    """The patch of too few or too many points around the cell `peak`, with a safe rim."""
    from scipy.ndimage import label

    shift = np.array(excess.shape) // 2 - peak if window.periodic else np.zeros(excess.ndim, dtype=int)
    axes = tuple(range(excess.ndim))
    patches = np.roll(label(np.roll(excess / excess[peak] > 0.45, shift, axes))[0], -shift, axes)
    patch = centres[peak] + _offsets(centres[patches == patches[peak]], centres[peak], window)
    patch, rim = patch[:: 1 + len(patch) // 20_000], 1.2 * width
    ball = enclosing_ball(patch) if len(patch) > 1 else Ball(patch[0], width / 2)
    outline: Window = Ball(ball.centre, ball.radius + rim)
    if window.dimension == 2:
        import shapely

        hull = shapely.MultiPoint(patch).convex_hull.buffer(1.5 * rim, quad_segs=3).simplify(rim / 6)
        if hull.area < 0.9 * outline.volume:
            outline = Polygon(shapely.get_coordinates(hull)[:-1])
    return Place(outline, bool(excess[peak] < 0))


def energy_map(survey: Survey) -> Floats | None:
    """Tile energies over their typical value, NaN where no tile fits, at the level where one stands out most."""
    transform, typical = survey.transform, survey.typical_energies
    levels = [
        level
        for level in _levels(survey) or range(transform.n_levels)
        if typical[level] > 0 and math.prod(transform.tiling.shape(level)) <= 150_000
    ]
    maps = [np.where(survey.fitting(n), transform.tile_energies(n) / typical[n], np.nan) for n in levels]
    return np.asarray(np.minimum(max(maps, key=np.nanmax), 1e9), dtype=np.float32) if maps else None
