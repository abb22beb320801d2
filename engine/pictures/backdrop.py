"""Images that are shown under the user's own coordinates. Nothing is measured in them."""

from dataclasses import dataclass

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.limits import ABSURD
from hyperscope.engine.pictures.source import ImageSource


@dataclass(frozen=True, eq=False)
class Backdrop:
    paths: tuple[str, ...]
    pixel_size: tuple[float, float] = (1.0, 1.0)
    """Width and height, in the unit of the coordinates."""
    first_centre: float = 0.0
    """The coordinate of the first pixel's centre, in pixels: 0 in Python, 0.5 in Fiji, 1 in MATLAB."""
    y_runs_up: bool = False
    source: ImageSource | None = None
    """None in a reopened session, until the files are found again."""

    def __post_init__(self) -> None:
        if not (
            self.paths
            and all(1 / ABSURD < side < ABSURD for side in self.pixel_size)
            and 0 <= self.first_centre <= 1
        ):
            raise InputError("An image under the points needs a file, and a pixel size above zero. Set both.")

    def corners(self, shape: tuple[int, ...]) -> Floats:
        """The outer corners of the first and the last pixel, as rows of x and y."""
        corners = (np.array([(0, 0), shape[::-1]]) - 0.5 + self.first_centre) * self.pixel_size
        return np.column_stack([corners[:, 0], corners[:: -1 if self.y_runs_up else 1, 1]])
