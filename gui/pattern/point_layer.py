"""Points as one image of the view. pyqtgraph's scatter plot spends ten times as long on each new frame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGraphicsItem

from hyperscope.engine.base.arrays import Floats, Ints
from hyperscope.gui.common.plot import place_image
from hyperscope.gui.state.cloud import Cloud

RING_WIDTH, HALO_WIDTH, HALO_OPACITY = 1.3, 0.9, 0.6
LARGEST = 900
"""In pixels of the screen. A mark's stamp grows with its square, and zooming in has no end."""
SIZES_PER_DOUBLING = 24
"""Marks of nearly one size share their stamp."""


@dataclass(frozen=True, eq=False)
class Marks:
    """How the points of a cloud are drawn."""

    colours: list[QColor]
    sizes: Floats | float
    """In pixels of the screen: one for all, or one for each point."""
    is_ring: bool = False
    has_halo: bool = False
    """A dark edge, by which a bright mark shows on any image."""
    shades: Ints | None = None
    """Each point's place in `colours`, if there are several."""


class PointLayer:
    """Dots or rings if few enough are in view, and else their density."""

    def __init__(self, box: Any, height: float = 2) -> None:
        self.dots: Floats | None = None
        """The points that are drawn one by one, if they are."""
        self.item = pg.ImageItem()
        self.item.setZValue(height)
        self.item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        box.addItem(self.item, ignoreBounds=True)

    def draw(self, cloud: Cloud | None, view: Floats, pixels: Floats, marks: Marks) -> None:
        """`view` is the lower and upper corner, which spans `pixels`."""
        self.item.setVisible(cloud is not None and len(cloud.points) > 0)
        if cloud is None or not len(cloud.points):
            self.dots = np.empty((0, 2))
        elif (chosen := cloud.in_view(view)) is None:
            self.dots = None
            image, corners = cloud.density(view, int(pixels.max()))
            self.item.setImage(image, levels=(0, 255), lut=_inks(marks.colours[:1], has_halo=False))
            place_image(self.item, corners)
        else:
            self.dots = cloud.points[chosen]
            image = stamp((self.dots - view[0]) / (view[1] - view[0]) * pixels, pixels, marks, chosen)
            inks = _inks(marks.colours, marks.has_halo)
            if len(marks.colours) == 1:
                self.item.setImage(image, levels=(0, 255), lut=inks)
            else:
                self.item.setImage(inks[image], levels=(0, 255), lut=None)
            place_image(self.item, view)


def _inks(colours: list[QColor], has_halo: bool) -> NDArray[np.uint8]:
    """Rows of red, green, blue and opacity, for each of 256 strengths and each colour.

    With a halo, the first half of the strengths fades black in, and the second turns it into the colour.
    """
    full, strength = np.array([colour.getRgb() for colour in colours]), np.linspace(0, 1, 256)[:, None, None]
    if has_halo:
        core, halo = np.clip(2 * strength - 1, 0, 1), np.clip(2 * strength, 0, 1)
        inks = core * full + (1 - core) * halo * [0, 0, 0, HALO_OPACITY] * full
    else:
        inks = full * np.where([0, 0, 0, 1], strength, 1)
    return np.asarray(inks.reshape(-1, 4), np.uint8)


def stamp(places: Floats, pixels: Floats, marks: Marks, chosen: Ints | slice) -> NDArray[Any]:
    """An image [y, x] of rows of `_inks`, with a smooth mark at each place."""
    sizes = marks.sizes[chosen] if isinstance(marks.sizes, np.ndarray) else np.full(len(places), marks.sizes)
    shades = np.zeros(len(places), int) if marks.shades is None else marks.shades[chosen]
    steps = np.round(SIZES_PER_DOUBLING * np.log2(np.clip(sizes, 1, LARGEST))).astype(int)
    reaches = (2 ** (steps / SIZES_PER_DOUBLING) / 2 + 3).astype(int)[:, None]
    is_seen = ((places > -reaches) & (places < pixels + reaches)).all(axis=1)
    margin, (width, height) = 2 * reaches[is_seen].max(initial=0) + 1, pixels.astype(int)
    n_colours = len(marks.colours)
    image = np.zeros((height + 2 * margin, width + 2 * margin), np.uint8 if n_colours == 1 else np.uint16)
    for step in np.unique(steps[is_seen]):
        alike = is_seen & (steps == step)
        sprites = _sprites(2 ** (step / SIZES_PER_DOUBLING), marks)
        parts, side = sprites.shape[1:3]
        inked = np.nonzero(sprites.any(axis=(0, 1)))
        (column, row), (across, up) = np.divmod((parts * (places[alike].T + margin)).astype(np.intp), parts)
        around = (inked[0] - side // 2) * image.shape[1] + inked[1] - side // 2
        values = sprites[:, :, inked[0], inked[1]].astype(image.dtype)[up, across]
        if n_colours > 1:
            values = values * n_colours + shades[alike, None].astype(image.dtype)
        np.maximum.at(
            image.reshape(-1), np.add.outer(row * image.shape[1] + column, around).ravel(), values.ravel()
        )
    return image[margin:-margin, margin:-margin]


def _sprites(size: float, marks: Marks) -> NDArray[np.uint8]:
    """Strengths [shift in y, shift in x, y, x]. A small mark is placed to a third of a pixel."""
    reach, shifts = int(size / 2 + 3), np.array([-1, 0, 1] if size < 40 else [0]) / 3
    offsets = np.arange(-reach, reach + 1) - shifts[:, None]
    distance = np.hypot(offsets[:, None, :, None], offsets[None, :, None, :])
    inside = 0.5 + (RING_WIDTH / 2 - np.abs(distance - size / 2) if marks.is_ring else size / 2 - distance)
    strength = np.clip(inside, 0, 1)
    if marks.has_halo:
        strength = (strength + np.clip(inside + HALO_WIDTH, 0, 1)) / 2
    return np.asarray(255 * strength, np.uint8)
