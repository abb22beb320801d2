"""A few frames that stand for a whole movie."""

from collections.abc import Sequence

import numpy as np


def evenly(indices: Sequence[int], count: int) -> list[int]:
    """At most `count` of them, evenly spaced from the first to the last."""
    return [indices[i] for i in np.unique(np.linspace(0, len(indices) - 1, count).round().astype(int))]
