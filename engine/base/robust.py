"""A measure of scatter that outliers do not move."""

import numpy as np

from hyperscope.engine.base.arrays import Floats


def robust_deviation(departures: Floats) -> float:
    """The standard deviation about zero. That of a normal number is 1.48 times its median absolute value."""
    return 1.48 * float(np.median(np.abs(departures)))
