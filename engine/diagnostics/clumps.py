"""`clumps`: in a pattern of small groups, S(k) falls from above one whether or not it goes on to zero."""

import numpy as np

from hyperscope.engine.base.notation import number
from hyperscope.engine.data.notice import Notice
from hyperscope.engine.estimators.estimate import Estimate
from hyperscope.engine.estimators.tiled.spectrum import log_spectrum

CLUMPED = 1.1
"""An S that is surely above this shows groups: that of random points is 1."""
CONVINCING = 0.2
"""Once S has fallen below this, the fit can tell whether it flattens."""
WIDEST_SCALES = 6


def check(estimate: Estimate) -> Notice | None:
    is_points = estimate.shape is None or estimate.shape.premises.is_points
    if not is_points or estimate.interval is None or estimate.interval[0] <= 0:
        return None
    log_energy, variance = log_spectrum(estimate.overview)[1], estimate.noise[0].diagonal()
    highest = np.exp(log_energy - 2 * np.sqrt(variance)).max()
    wide = slice(-min(WIDEST_SCALES, len(variance) // 2 + 1), None)
    reached = np.exp(np.average(log_energy[wide], weights=1 / (variance[wide] + 0.02)))
    if highest < CLUMPED or reached < CONVINCING:
        return None
    return Notice(
        "clumps",
        f"The points come in small groups, and at the longest wavelengths S has only fallen to about "
        f"{number(reached, 2)}. "
        "Evenly spread groups of unequal size give such a slope without being hyperuniform. Record a larger field "
        "of view, or analyse one point per group, weighted by its size.",
        undermines=True,
    )
