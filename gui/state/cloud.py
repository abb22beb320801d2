"""Points in a plane, indexed so that any view of any number of them is quick to draw."""

import numpy as np

from hyperscope.engine.base.arrays import Floats, Ints

MOST_DOTS = 22_000
"""Beyond this many in view, a binned image is drawn. Thinning at random would make any pattern look Poisson."""
CELLS = 128
"""Along each side of the grid by which the points in view are looked up. All its cells fit in 16 bits."""
FINEST_BINS = 2048
"""Along each side of the finest density image: about a large screen, and 16 MB."""


class Cloud:
    def __init__(self, points: Floats, radii: Floats | None = None) -> None:
        self.points, self.radii = points, radii
        self.corners = (
            list(np.transpose([(axis.min(), axis.max()) for axis in points.T])) if len(points) else []
        )
        self.is_large = len(points) > MOST_DOTS
        if self.is_large:
            self._size = np.where(self.corners[1] > self.corners[0], self.corners[1] - self.corners[0], 1)
            self._index()

    def _index(self) -> None:
        counts = np.zeros(FINEST_BINS**2, dtype=np.float32)
        cells = np.empty(len(self.points), dtype=np.uint16)
        for start in range(0, len(cells), 100_000):  # `add.at` holds Python's lock, which painting needs
            part = slice(start, start + 100_000)
            column, row = self._bins(self.points[part], FINEST_BINS).T
            np.add.at(counts, row * FINEST_BINS + column, np.float32(1))
            cells[part] = row * CELLS // FINEST_BINS * CELLS + column * CELLS // FINEST_BINS
        self._order = np.argsort(cells, kind="stable")
        self._pyramid = {FINEST_BINS: counts.reshape(FINEST_BINS, FINEST_BINS)}
        while (side := min(self._pyramid)) > CELLS:
            rows = self._pyramid[side][::2] + self._pyramid[side][1::2]
            self._pyramid[side // 2] = rows[:, ::2] + rows[:, 1::2]
        self._starts = np.append(0, np.cumsum(self._pyramid[CELLS], dtype=np.int64))
        self._typical = float(np.median(self._pyramid[CELLS][self._pyramid[CELLS] > 0]))

    def _bins(self, points: Floats, side: int) -> np.typing.NDArray[np.intp]:
        return np.asarray(np.clip((points - self.corners[0]) / self._size * side, 0, side - 1), dtype=np.intp)

    def in_view(self, view: Floats) -> Ints | slice | None:
        """Which points are in and around `view` (its lower and upper corner), or None if they are too many."""
        if not self.is_large:
            return slice(None)
        (left, bottom), (right, top) = self._bins(view, CELLS)
        rows = np.arange(bottom, top + 1) * CELLS
        starts, stops = self._starts[rows + left], self._starts[rows + right + 1]
        if (stops - starts).sum() > MOST_DOTS:
            return None
        return np.concatenate([self._order[a:b] for a, b in zip(starts, stops, strict=True)])

    def density(self, view: Floats, n_pixels: int) -> tuple[np.typing.NDArray[np.uint8], Floats]:
        """An image [y, x] of the view, with about a bin per pixel at most, and its two corners."""
        wanted = n_pixels * float(np.max(self._size / (view[1] - view[0])))
        side = max((side for side in self._pyramid if side <= wanted), default=CELLS)
        first, last = self._bins(view, side)
        counts = self._pyramid[side][first[1] : last[1] + 1, first[0] : last[0] + 1]
        # The usual density is a middle grey, and where bins are mostly empty one point is still dark.
        full = max(2.2 * self._typical * (CELLS / side) ** 2, 1.3)
        corners = self.corners[0] + np.array([first, last + 1]) / side * self._size
        return np.minimum(counts * (255 / full), 255).astype(np.uint8), corners
