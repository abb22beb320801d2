"""The image of the visible frame, made ready to draw."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hyperscope.engine.analysis.selection import Selection
from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.detection.field_of_view import in_view
from hyperscope.engine.detection.slices import slice_corners, slice_image
from hyperscope.engine.fields.sections import section
from hyperscope.engine.pictures.pixels import display_levels
from hyperscope.engine.pictures.stack import Pixels
from hyperscope.engine.session.session import Sample


@dataclass(frozen=True, eq=False)
class Picture:
    pixels: Pixels
    corners: Floats
    """The outer corners of the first and the last pixel, as rows of x and y."""
    levels: tuple[float, float]
    """The automatic black and white."""

    @property
    def pixel_size(self) -> Floats:
        """Negative along an axis that runs against the rows."""
        return np.asarray((self.corners[1] - self.corners[0]) / self.pixels.shape[::-1])

    def pixel_at(self, position: Floats) -> tuple[int, int] | None:
        """Its column and row."""
        column, row = np.floor((position - self.corners[0]) / self.pixel_size)
        height, width = self.pixels.shape
        return (int(column), int(row)) if 0 <= column < width and 0 <= row < height else None


class Phases(NamedTuple):
    """The grey levels between which a threshold makes sense, and the share of the window above today's."""

    darkest: float
    brightest: float
    share: float


def phases_of(sample: Sample, frame: int) -> Phases | None:
    if (fields := sample.data.fields) is None or fields.threshold is None:
        return None
    grey = fields.grey(frame)
    share = Selection(sample.data, sample.settings).field(frame).fluctuation.mean
    return Phases(*display_levels(grey.reshape(-1, grey.shape[-1])), share)


def picture_of(sample: Sample, frame: int, axis: int = 2, depth: float | None = None) -> Picture | None:
    """None if the sample has no images. Raises InputError if they are not at hand.

    A z stack or a field in 3D is cut across `axis` at `depth`.
    """
    data, backdrop = sample.data, sample.backdrop
    if data.fields is not None:
        pixels, corners = section(data.fields, frame, axis, depth)
    elif data.pictures is not None:
        if not data.pictures.are_open:
            raise _not_found(data.paths)
        if data.detected is not None and data.detected.is_3d:
            # The levels are those of the whole stack, or a slice between the particles would show only noise.
            levels = display_levels(
                np.hstack(list(data.pictures.volume(frame)[:: 1 + data.pictures.n_slices // 16]))
            )
            pixels = slice_image(data.detected, frame, axis, depth).astype(np.float32)
            return Picture(pixels, slice_corners(data.pictures, axis), levels)
        pixels, corners = data.pictures.image(frame), data.pictures.bounds
    elif backdrop is not None and data.dimension == 2:
        if (under := sample.image_under(frame)) is None:
            raise _not_found(backdrop.paths)
        pixels, corners = under
    else:
        return None
    if pixels.dtype not in (np.uint8, np.uint16):  # which pyqtgraph draws fastest
        with np.errstate(over="ignore"):
            pixels = pixels.astype(np.float32)
    # A white data bar would leave the sample a few dull greys.
    sample_itself = pixels if data.detected is None else in_view(pixels, data.detected.detection)
    return Picture(pixels, corners, display_levels(sample_itself))


def _not_found(paths: tuple[str, ...]) -> InputError:
    return InputError(f"The images were not found at {''.join(paths[:1])}.")
