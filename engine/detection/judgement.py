"""How far a detection can be trusted."""

from typing import NamedTuple

import numpy as np

from hyperscope.engine.base.arrays import Floats

MOST_ERRORS = 0.05
"""The share of missed and false particles above which no verdict is given. They alone raise S(0) as much."""
PULL = "Missed and false particles pull α towards zero."
NOTHING_FOUND = "No particle stands out of the noise. Check the channel, the diameter and the threshold."
GAPS = (
    "The points are arranged like the gaps between packed particles. If the circles are on the gaps, "
    "switch between bright and dark, and give the diameter."
)
_POINTED = 0.2
"""Of `_pointedness`. Round spots give under 0.1, and gaps that were taken for particles over 0.5."""


class Judgement(NamedTuple):
    remarks: list[str]
    """Sentences for the user."""
    error_share: float
    """An estimate of the missed and the false particles, as a share of those found."""
    is_doubtful: bool
    """Whether the remarks rule out a verdict."""


def look_like_gaps(image: Floats, frames: list[Floats]) -> bool:
    """Whether the points of these frames lie between touching discs. `image` shows the first."""
    from scipy.spatial import KDTree

    first, third, fourth = np.concatenate([KDTree(points).query(points, [2, 4, 5])[0] for points in frames]).T
    # The gaps of a hexagonal packing have three neighbours.
    are_threefold = len(third) > 50 and np.mean((fourth > 1.35 * third) & (third < 1.5 * first)) > 0.5
    return bool(are_threefold) or _pointedness(image, frames[0]) > _POINTED


def _pointedness(image: Floats, points: Floats) -> float:
    """On a square lattice, how far the particles reach out to their neighbours, in units of their contrast.

    The gaps of a square packing lie just as its discs do, but each is a star that points at the next.
    """
    from scipy.ndimage import map_coordinates
    from scipy.spatial import KDTree

    if len(points) <= 50:
        return 0.0
    distances, neighbours = KDTree(points).query(points, [2, 5, 6])
    is_square = (distances[:, 1] < 1.15 * distances[:, 0]) & (distances[:, 2] > 1.2 * distances[:, 1])
    if is_square.mean() < 0.4:
        return 0.0
    bonds = ((points[neighbours[:, 0]] - points) @ [1, 1j])[is_square]
    axes = np.outer([1, 1j, -1, -1j], bonds)
    places = points[is_square] @ [1, 1j] + np.multiply.outer([0, 0.3, 0.3 * 1j**0.5, 0.5 + 0.5j], axes)
    centre, along, between, far = map_coordinates(
        image, [places.imag, places.real], order=1, mode="nearest"
    ).mean(axis=(1, 2), dtype=float)
    return float((along - between) / (centre - far)) if centre != far else 0.0
