"""Which of a field's pixels lie in a window."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.field import pixel_box
from hyperscope.engine.windows import Box, Punctured, Window, cut_out
from hyperscope.engine.windows.raster import clearance_near

Origin = tuple[float, ...] | float
"""The centre of a field's first pixel."""


@dataclass(frozen=True)
class PixelGrid:
    """The block of pixels around a window. Its arrays are indexed [z, y, x], and its tuples run x, y, z."""

    window: Window
    size: tuple[float, ...]
    first: tuple[int, ...]
    stop: tuple[int, ...]
    origin: Origin = 0.0

    @classmethod
    def around(
        cls, window: Window, shape: tuple[int, ...], size: tuple[float, ...], origin: Origin = 0.0
    ) -> "PixelGrid":
        lower, upper = np.subtract(window.bounds, origin) / size
        first = np.clip(np.ceil(lower - 1e-6), 0, shape[::-1]).astype(int)
        stop = np.clip(np.floor(upper + 1e-6) + 1, 0, shape[::-1]).astype(int)
        if (stop - first < 8).any():
            whole = pixel_box([0] * len(shape), shape[::-1], size).describe()
            raise InputError(
                f"The window covers fewer than 8 pixels along some axis of the field, which fills a {whole} "
                "from the origin. Give the window in the units of the pixel size."
            )
        return cls(window, size, tuple(first.tolist()), tuple(stop.tolist()), origin)

    @property
    def counts(self) -> tuple[int, ...]:
        return tuple(np.subtract(self.stop, self.first).tolist())

    @property
    def slices(self) -> tuple[slice, ...]:
        return tuple(map(slice, self.first, self.stop))[::-1]

    @property
    def box(self) -> Box:
        lower, upper = np.add(pixel_box(self.first, self.stop, self.size).bounds, self.origin)
        return Box(lower, upper, self.window.periodic)

    @property
    def axes(self) -> list[Floats]:
        """The pixels' centres along x, y and z."""
        starts, counts = self.box.lower, self.counts
        return [a + (np.arange(n) + 0.5) * step for a, n, step in zip(starts, counts, self.size, strict=True)]

    @property
    def inside(self) -> Bools | None:
        """None if every pixel is."""
        return None if isinstance(self.window, Box) else _inside(self)

    @property
    def share_inside(self) -> float:
        return 1.0 if self.inside is None else float(self.inside.mean())

    def fractions(self, window: Window) -> list[Floats]:
        """The pixels' places along each side of an upright window, from 0 to 1."""
        return [(x - a) / (b - a) for x, a, b in zip(self.axes, *window.bounds, strict=True)]

    def envelope(self, shape: tuple[int, ...]) -> Floats:
        """A weight that fades to zero towards every border, on a grid [x, y, z] of this shape over the box."""
        fades = np.ix_(*[np.sin(np.pi * (np.arange(n) + 0.5) / n) ** 2 for n in shape])
        weight = np.ones(shape)
        for fade in () if self.window.periodic else fades:
            weight = weight * fade
        if self.inside is None:
            return weight
        reach = float(np.ptp(self.box.bounds, axis=0).min()) / 6
        depth = clearance_near(self.window, shape, 0, reach, self.box.cell)
        return np.asarray(weight * np.sin(np.pi / 2 * depth / max(depth.max(), 1e-300)) ** 2)


@lru_cache(maxsize=2)
def _inside(grid: PixelGrid) -> Bools:
    band = min(grid.size) / 100
    return np.ascontiguousarray(clearance_near(grid.window, grid.counts, -band, band, grid.box.cell).T >= 0)


def on_pixels(
    window: Window, shape: tuple[int, ...], size: tuple[float, ...], origin: Origin = 0.0
) -> Window:
    """The part of a window that pixels cover. A box moves to the nearest edges of pixels."""
    if isinstance(window, Punctured):
        return cut_out(on_pixels(window.outer, shape, size, origin), window.holes)
    grid = PixelGrid.around(window, shape, size, origin)
    if isinstance(window, Box):
        return grid.box
    if window.periodic:
        raise InputError("Pixels cannot fill a tilted periodic box. Use an upright box as the window.")
    (lower, upper), (low, high), beyond = window.bounds, grid.box.bounds, []
    for axis in np.eye(len(shape), dtype=bool):
        rim = np.asarray(size)
        if (lower < low - rim)[axis].any():
            beyond.append(Box(lower - rim, np.where(axis, low, upper + rim)))
        if (upper > high + rim)[axis].any():
            beyond.append(Box(np.where(axis, high, lower - rim), upper + rim))
    return cut_out(window, beyond)
