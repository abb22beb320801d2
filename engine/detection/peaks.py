"""Picking peaks, and the level that parts real ones from the rest."""

import math

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats

NEAR = 1.2
"""A value within this factor of a threshold could have fallen on either side."""
_FEW = 1000  # circles, among which all pairs are soon listed


def local_maxima(image: Floats, least: float) -> tuple[Floats, Floats]:
    """The places (x, y) and heights of the inner pixels above `least` and their eight neighbours."""
    width, flat = image.shape[1], image.ravel()
    if min(image.shape) < 3:
        return np.empty((0, 2)), np.empty(0)
    rises = flat[1:] > flat[:-1]
    is_crest = (rises[:-1] > rises[1:]) & (flat[1:-1] > least)
    places = np.flatnonzero(is_crest[width:-width]) + width + 1
    for step in (width, width - 1, width + 1):
        own = flat[places]
        places = places[(own > flat[places - step]) & (own >= flat[places + step])]
    places = places[(places + 1) % width > 1]  # not in the first or the last column
    (rows, columns), heights = np.divmod(places, width), flat[places].astype(float)
    x = columns + vertex(flat[places - 1], heights, flat[places + 1])
    y = rows + vertex(flat[places - width], heights, flat[places + width])
    return np.column_stack([x, y]), heights


def vertex(before: Floats, at: Floats, after: Floats) -> Floats:
    """Where the parabola through three neighbouring values peaks, from the middle one."""
    bend = 2 * at - before - after
    shift = np.divide(after - before, 2 * bend, out=np.zeros(at.shape), where=bend > 0)
    return np.asarray(np.clip(shift, -0.5, 0.5))


def strongest_apart(points: Floats, radii: Floats, merits: Floats) -> Bools:
    """The circles that remain if each, from the best down, removes those that it overlaps."""
    from scipy.spatial import KDTree

    remains = np.ones(len(points), dtype=bool)
    if len(points) > _FEW:
        # The best quarter settles most of the rest, for one query each in place of a list of all pairs.
        best = np.flatnonzero(merits >= np.quantile(merits, 0.75))
        winners = best[_apart(points[best], radii[best], merits[best])]
        distances, nearest = KDTree(points[winners], balanced_tree=False).query(points)
        remains = distances > radii + radii[winners[nearest]]
        remains[winners] = True
    remains[remains] = _apart(points[remains], radii[remains], merits[remains])
    return remains


def _apart(points: Floats, radii: Floats, merits: Floats) -> Bools:
    from scipy.spatial import KDTree

    # Circles come in a few sizes. Pairing size with size keeps a large one from widening every search.
    groups = [(radius, np.flatnonzero(radii == radius)) for radius in np.unique(radii)]
    trees = [KDTree(points[members], balanced_tree=False) for _, members in groups]
    found = [np.empty((2, 0), dtype=np.intp)]
    for number, (radius, members) in enumerate(groups):
        for (other_radius, others), tree in zip(groups[number:], trees[number:], strict=True):
            near = trees[number].sparse_distance_matrix(tree, radius + other_radius, output_type="ndarray")
            found.append(np.array([members[near["i"]], others[near["j"]]]))
    first, second = np.concatenate(found, axis=1)
    ranks = np.argsort(np.argsort(-merits, kind="stable"))
    better, worse = np.where(ranks[first] < ranks[second], [first, second], [second, first])[
        :, first != second
    ]
    remains = np.ones(len(points), dtype=bool)
    while len(better):
        is_challenged = np.bincount(worse, minlength=len(points)) > 0
        remains[worse[~is_challenged[better]]] = False
        undecided = remains[better] & remains[worse]
        better, worse = better[undecided], worse[undecided]
    return remains


def valley(values: Floats, low: float, high: float, near: float = NEAR) -> float:
    """The level from `low` to `high` that has the fewest values within the factor `near` of it."""
    levels, ordered = np.geomspace(low, high, 60), np.sort(values)
    counts = np.searchsorted(ordered, levels * near) - np.searchsorted(ordered, levels / near)
    best = np.flatnonzero(counts <= counts.min() + math.sqrt(counts.min()))
    valleys = np.split(best, np.flatnonzero(np.diff(best) > 1) + 1)
    # The lowest clear one, since a higher one parts dim particles from bright ones.
    widest = max(valleys, key=lambda run: min(len(run), 5))
    return float(levels[widest[len(widest) // 2]])
