"""The frames of a movie of fields, made from their images when asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hyperscope.engine.base.arrays import Bools, Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.field import Field, pixel_box
from hyperscope.engine.data.options import PixelBox
from hyperscope.engine.fields import gaps
from hyperscope.engine.fields.observed import ObservedField
from hyperscope.engine.fields.pixel_grid import on_pixels
from hyperscope.engine.pictures.pictures import Pictures
from hyperscope.engine.windows import Box, Mask, Window, cut_out


@dataclass(frozen=True, eq=False, repr=False)
class FieldFrames:
    length: int
    shape: tuple[int, ...]
    pixel_size: tuple[float, ...]
    held: Mapping[int, NDArray[Any]] = field(default_factory=dict)
    """Images that are in memory: a script's arrays, or those of a session."""
    pictures: Pictures | None = None
    """Where the others come from."""
    flat: Floats | None = None
    """The light alone, with a mean of one. Each image is divided by it."""
    threshold: float | None = None
    """For two phases: the field is 1 above this grey level, and else 0."""
    patches: Bools | None = None
    """A coarse mask of the wide places that are NaN or saturated."""

    @property
    def is_whole(self) -> bool:
        """Whether every frame can be had."""
        return len(self.held) == self.length or (self.pictures is not None and self.pictures.are_open)

    @property
    def box(self) -> Box:
        return pixel_box([0] * len(self.shape), self.shape[::-1], self.pixel_size)

    def image(self, index: int) -> NDArray[Any]:
        """As it was recorded."""
        if index in self.held:
            return self.held[index]
        if self.pictures is None or not self.pictures.are_open:
            raise InputError(f"The session does not hold frame {index}. Find the images again.")
        return self.pictures.volume(index) if len(self.shape) == 3 else self.pictures.image(index)

    def grey(self, index: int) -> NDArray[Any]:
        return self.image(index) if self.flat is None else self.image(index) / self.flat

    def values(self, index: int) -> NDArray[Any]:
        grey = self.grey(index)
        if self.threshold is None:
            return grey
        phases, absent = (grey > self.threshold).view(np.uint8), gaps.missing(grey)
        return phases if absent is None else np.where(absent, np.float32("nan"), phases)

    def usable(self, window: Window, crop: PixelBox | None = None) -> Window:
        """The part of a window that has pixels with values, and lies in the crop."""
        if crop is not None:
            x0, x1, y0, y1 = crop
            origin = tuple(np.multiply((x0, y0, 0)[: len(self.shape)], self.pixel_size).tolist())
            window = on_pixels(window, (*self.shape[:-2], y1 - y0, x1 - x0), self.pixel_size, origin)
        covered = on_pixels(window, self.shape, self.pixel_size)
        if self.patches is None:
            return covered
        reach = np.multiply(self.patches.shape[::-1], gaps.mask_step(self.shape))
        box = pixel_box([0] * len(self.shape), reach, self.pixel_size)
        return cut_out(covered, [Mask(self.patches, *box.bounds)])

    def observe(self, index: int, window: Window) -> ObservedField:
        """In a `usable` window. Beyond a threshold, a few saturated pixels are as good as any."""
        clipped = gaps.clipped(self.image(index)) if self.threshold is None else None
        return ObservedField(Field(self.values(index), self.pixel_size), window, clipped)

    def with_patches(self, indices: Sequence[int], window: Window) -> "FieldFrames":
        """With those that these frames have in the window, which then hold for all frames."""
        found = [mask for index in indices if (mask := self._patches_of(index, window)) is not None]
        return replace(self, patches=np.any(found, axis=0) if found else None)

    def _patches_of(self, index: int, window: Window) -> Bools | None:
        seen = replace(self, threshold=None).observe(index, window)
        if not (
            faulty := [each for each in (gaps.missing(seen.field.values), seen.clipped) if each is not None]
        ):
            return None
        in_view = np.zeros(self.shape, dtype=bool)
        in_view[seen.grid.slices] = True if seen.grid.inside is None else seen.grid.inside
        if not 0 < np.count_nonzero(unusable := np.any(faulty, axis=0) & in_view) < np.count_nonzero(in_view):
            return None
        rest = ObservedField(Field(np.where(unusable, np.nan, seen.field.values), self.pixel_size), window)
        return gaps.patches(unusable, rest.spacing / np.array(self.pixel_size[::-1]))
