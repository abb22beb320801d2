"""Colours for the points by their local order."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.engine.classical.local_order import LocalOrder


@dataclass(frozen=True)
class Colouring:
    title: str
    ends: tuple[str, str]
    colour_map: str
    """One of pyqtgraph's."""
    share: Callable[[LocalOrder], Floats]
    """Each point's place on the map, from 0 to 1."""

    def shades(self, order: LocalOrder) -> Ints:
        """From 1 to N_SHADES, and 0 for a point whose cell is unknown."""
        return np.nan_to_num(1 + np.clip(self.share(order) * N_SHADES, 0, N_SHADES - 1)).astype(int)


def _relative_area(order: LocalOrder) -> Floats:
    known = order.areas[order.n_neighbours > 0]
    return np.asarray(order.areas / (np.median(known) if len(known) else 1))


N_SHADES = 48
"""Enough for a map to look smooth. With 256 strengths of each, they must fit in 16 bits."""
COLOURINGS = {
    "psi6": Colouring("|ψ₆|", ("0", "1"), "viridis", lambda order: np.abs(order.psi6)),
    "direction": Colouring(
        "Direction of ψ₆", ("0°", "60°"), "CET-C6", lambda order: np.angle(order.psi6) / (2 * np.pi) % 1
    ),
    "area": Colouring(
        "Voronoi area",
        ("⅔", "1½ of the median"),
        "CET-D1",
        lambda o: 0.5 + np.log(_relative_area(o)) / np.log(2.25),
    ),
}
