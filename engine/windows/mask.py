"""A window given as a picture."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.windows.window import Window, as_vector, snug_cell


@dataclass(frozen=True, init=False)
class Mask(Window):
    """The non-zero pixels of an image, indexed [y, x] or [z, y, x], stretched from `lower` to `upper`.

    By default a pixel is one unit wide and the first pixel's centre is the origin, as in `detect`.
    """

    pixels: Bools = field(compare=False, repr=False)
    lower: tuple[float, ...]
    upper: tuple[float, ...]
    _digest: bytes = field(init=False, repr=False)

    def __init__(self, pixels: ArrayLike, lower: ArrayLike | None = None, upper: ArrayLike | None = None):
        inside = np.nan_to_num(pixels) != 0  # a pixel without a value was not observed
        if not 1 <= inside.ndim <= 3 or not inside.any():
            raise InputError("The mask is empty. Give a grey image that is non-zero inside the window.")
        low = as_vector([-0.5] * inside.ndim if lower is None else lower, "A mask's lower corner")
        high = as_vector(np.add(low, inside.shape[::-1]) if upper is None else upper, "A mask's upper corner")
        if not len(low) == len(high) == inside.ndim or np.greater_equal(low, high).any():
            raise InputError("A mask needs an upper corner above its lower one on each of its axes.")
        inside.flags.writeable = False
        digest = hashlib.sha256(repr(inside.shape).encode() + np.packbits(inside).tobytes()).digest()
        vars(self).update(pixels=inside, lower=low, upper=high, _digest=digest)

    @property
    def _pixel_size(self) -> Floats:
        return np.asarray(np.subtract(self.upper, self.lower) / self.pixels.shape[::-1])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        axes = range(self.pixels.ndim)
        used = [np.flatnonzero(self.pixels.T.any(axis=tuple(b for b in axes if b != a))) for a in axes]
        first, last = np.array([(row[0], row[-1] + 1) for row in used]).T
        return self.lower + first * self._pixel_size, self.lower + last * self._pixel_size

    @cached_property
    def cell(self) -> tuple[Floats, Floats]:
        if self.volume > np.prod(np.ptp(self.bounds, axis=0)) / 4:
            return super().cell
        centres = self.lower + (np.argwhere(self.pixels.T) + 0.5) * self._pixel_size
        return snug_cell(centres, self._pixel_size / 2)

    @cached_property
    def volume(self) -> float:
        return float(np.count_nonzero(self.pixels) * np.prod(self._pixel_size))

    @cached_property
    def _depth(self) -> Floats:
        """Signed distance to the border at each pixel, indexed [x, y], with one pixel of padding."""
        from scipy.ndimage import distance_transform_edt

        inside, size = np.pad(self.pixels.T, 1), self._pixel_size
        inward = distance_transform_edt(inside, sampling=size) - size.min() / 2
        outward = distance_transform_edt(~inside, sampling=size) - size.min() / 2
        return np.asarray(np.where(inside, inward, -outward), dtype=np.float32)

    def contains(self, points: Floats) -> Bools:
        within = ((points >= self.lower) & (points <= self.upper)).all(axis=-1)
        position = np.clip((points - self.lower) / self._pixel_size, 0, np.array(self.pixels.T.shape) - 1)
        return np.asarray(within & self.pixels.T[tuple(np.moveaxis(position.astype(np.intp), -1, 0))])

    def clearance(self, points: Floats) -> Floats:
        from scipy.ndimage import map_coordinates

        position = np.moveaxis((points - self.lower) / self._pixel_size + 0.5, -1, 0)
        depth = map_coordinates(self._depth, position, output=float, order=1, mode="nearest")
        # Past the padding the distance goes on growing, as a masked place needs. This never overstates it.
        rim = self._pixel_size / 2
        beyond = np.linalg.norm(points - np.clip(points, self.lower - rim, self.upper + rim), axis=-1)
        return np.asarray(np.where(beyond > 0, -np.hypot(depth, beyond), depth))

    def describe(self) -> str:
        return "mask image of " + " × ".join(map(str, self.pixels.shape[::-1])) + " pixels"
