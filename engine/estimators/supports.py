"""Where the tapers of one scale lie, for drawing them over the pattern."""

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.estimators.estimate import Curve
from hyperscope.engine.estimators.table import ESTIMATORS
from hyperscope.engine.estimators.tiled.tiling import Tiling
from hyperscope.engine.windows import Ball, Box, Window


def deepest_place(window: Window) -> Floats:
    """The place furthest from the border, where the widest tile sits; of several, the most central."""
    return Tiling(window).incentre


def support(curve: Curve, scale: float, place: Floats) -> Window:
    """A ball about `place` for tapers that are moved about, and else a cube about the region's middle."""
    radius = curve.reach * float(curve.width(scale))
    if ESTIMATORS[curve.method].moves_tapers:
        return Ball(place, radius)
    middle = np.mean(curve.region.bounds, axis=0)
    return Box(middle - radius, middle + radius)
