"""Where the tiled method puts its tapers: a ladder of widths, and a grid of tiles for each."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.wavelets.density import Shape
from hyperscope.engine.wavelets.tapers import turning_point
from hyperscope.engine.windows import Window
from hyperscope.engine.windows.cell import heights
from hyperscope.engine.windows.raster import clearance_near
from hyperscope.engine.windows.window import cell_centres, grid_shape

DEFAULT_I_MAX = 2  # the fewest tapers, which see the longest waves
RATIO = 2 ** (1 / 3)
"""Between neighbouring widths."""
FINEST_WIDTH = 0.58
"""In mean spacings. Narrower tapers see the first peak of S(k), which says nothing about α."""
MARGINS = (1.07, 1.75, 2.65)
"""How far past the taper's turning point the border must be, in widths. Each is measured, and the fit
takes the first that leaks little: steep spectra need more room."""
MOST_CELLS = {1: 2**21, 2: 2**22, 3: 2**23}  # bounds the time and memory
FEWEST_CELLS = {1: 75, 2: 35**2, 3: 15**3}  # traces the border for the widest tiles


@dataclass(frozen=True)
class Tiling:
    """Level 0 is the widest taper that fits, and each level is `ratio` times narrower. In the user's units."""

    window: Window
    i_max: int = DEFAULT_I_MAX
    ratio: float = RATIO
    _shapes: dict[int, Shape] = field(default_factory=dict, init=False, compare=False, repr=False)

    @cached_property
    def reaches(self) -> Floats:
        """The radii of a tile's support for each margin, in widths."""
        return np.array([turning_point(self.i_max) + margin for margin in MARGINS])

    @cached_property
    def inradius(self) -> float:
        """The radius of the largest ball in the window: R, in the user's units."""
        return float(self._clearance.max())

    @cached_property
    def incentre(self) -> Floats:
        """The centre of such a ball: of several, the one nearest the middle."""
        is_deepest = self._clearance >= self.inradius * (1 - 1e-6)
        centres = cell_centres(self.window, self._coarsest_shape)[is_deepest]
        distances = np.linalg.norm(centres - np.mean(self.window.bounds, axis=0), axis=1)
        return np.asarray(centres[np.argmin(distances)])

    @cached_property
    def _clearance(self) -> Floats:
        half_cell = float(heights(self.window.cell[1]).min() / 2)
        return clearance_near(self.window, self._coarsest_shape, 0, half_cell)

    @cached_property
    def _coarsest_shape(self) -> Shape:
        # Odd, so that one tile sits exactly in the middle.
        return tuple(
            max(size, 15) | 1 for size in grid_shape(self.window, FEWEST_CELLS[self.window.dimension])
        )

    def width(self, level: int | Floats) -> Floats:
        # A periodic box needs the wider margin, or a taper overlaps its own image.
        top = self.inradius / self.reaches[1 if self.window.periodic else 0]
        return np.asarray(top / self.ratio**level)

    def shape(self, level: int) -> Shape:
        """A grid fine enough to hold every wavevector that this level's tapers pass."""
        if level not in self._shapes:
            self._shapes[level] = self._needed_shape(level)
        return self._shapes[level]

    def _needed_shape(self, level: int) -> Shape:
        from scipy.fft import next_fast_len

        step = self._step * self.width(level)
        needed = (
            np.ceil(np.linalg.norm(self.window.cell[1], axis=1) / step - 1e-6).clip(max=2**30).astype(int)
        )
        return tuple(
            least if size <= least else next_fast_len(int(size), real=True)
            for size, least in zip(needed, self._coarsest_shape, strict=True)
        )

    def span(self, spacing: float) -> float:
        """The widest width over the finest. A large pattern stops early: its finest scales carry no weight."""
        finest = FINEST_WIDTH * spacing * turning_point(self.i_max) / turning_point(DEFAULT_I_MAX)
        d, sides = self.window.dimension, np.linalg.norm(self.window.cell[1], axis=1)
        # In the plane, one cell for each point still shows a small hole.
        cells = (
            np.clip(np.prod(sides / spacing), MOST_CELLS[d] / 4, MOST_CELLS[d]) if d == 2 else MOST_CELLS[d]
        )
        affordable = np.exp(np.log(sides).mean()) / cells ** (1 / d) / self._step
        # Along a thin axis the grid never gets coarser than the coarsest, so the long axis has its own bound.
        along_longest = sides.max() / (MOST_CELLS[d] / 15 ** (d - 1)) / self._step
        return float(self.width(0) / max(finest, affordable, along_longest))

    def n_levels(self, spacing: float) -> int:
        span = self.span(spacing)
        return math.floor(math.log(span) / math.log(self.ratio) + 1e-9) + 1 if span >= 1 else 0

    @property
    def _step(self) -> float:
        """Between tile centres, in widths."""
        return math.pi / (turning_point(self.i_max) + 2.75)


@lru_cache(maxsize=8)
def tiling_of(window: Window, i_max: int = DEFAULT_I_MAX, ratio: float = RATIO) -> Tiling:
    """A shared `Tiling`, so that the frames of a movie measure their window once."""
    return Tiling(window, i_max, ratio)


@lru_cache(maxsize=96)
def tile_room(tiling: Tiling, level: int) -> np.typing.NDArray[np.uint8]:
    """For each tile centre, how many of the margins it clears. Tiles with `room > m` fit with margin m."""
    needed = tiling.reaches * tiling.width(level) * (1 - 1e-6)
    clearance = clearance_near(tiling.window, tiling.shape(level), needed[0] * 0.99, needed[-1])
    return np.asarray(sum((clearance >= radius).view(np.uint8) for radius in needed), dtype=np.uint8)


@lru_cache(maxsize=96)
def tile_counts(tiling: Tiling, level: int) -> Floats:
    """How many tiles fit with each margin; NaN for none."""
    counts = [np.count_nonzero(tile_room(tiling, level) > margin) for margin in range(len(MARGINS))]
    return np.array([count or np.nan for count in counts])
