"""The points as they are drawn: dots or circles, their colours, Voronoi cells and defects."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.gui.common import theme
from hyperscope.gui.common.plot import pen
from hyperscope.gui.pattern.point_layer import Marks, PointLayer
from hyperscope.gui.state.cloud import Cloud
from hyperscope.gui.state.colouring import COLOURINGS, N_SHADES
from hyperscope.gui.state.scene import Scene

YELLOW, PALE = "#f0e442", "#c8c8c8"
FEWER, MORE = "#ff5a1f", "#29b6ff"
"""For points with fewer and with more than six neighbours."""
SMALLEST_RING, ROOMY = 12, 20
"""In pixels of the screen. Smaller circles would cover their particles, so dots stand for crowded ones."""
MOST_EDGES = 30_000
"""Those of 10⁴ cells. More in view would be slow to paint, and too fine to see."""


@cache
def shades_of(colouring: str) -> list[QColor]:
    """Grey for an unknown cell, and then the map."""
    table = pg.colormap.get(COLOURINGS[colouring].colour_map).getLookupTable(nPts=N_SHADES, alpha=False)
    return [QColor(theme.GREY), *(QColor(*row) for row in table.tolist())]


class ParticleLayers:
    def __init__(self, box: Any) -> None:
        self.unused, self.used, self.defects = PointLayer(box), PointLayer(box), PointLayer(box, height=3)
        self.cells = pg.PlotCurveItem(connect="pairs")
        self.cells.setSegmentedLineMode("on")
        self.cells.setZValue(1.5)
        box.addItem(self.cells, ignoreBounds=True)
        self.is_crowded = False
        """Whether colours or cells are left out, as too many are in view."""

    def draw(self, scene: Scene | None, view: Floats, screen: Floats, ratio: float) -> None:
        """`screen` is the view's size in points, each of `ratio` pixels."""
        pixels = np.maximum(np.round(ratio * screen), 1)
        if scene is None:
            for layer in (self.unused, self.used, self.defects):
                layer.draw(None, view, pixels, Marks([], 0))
            self.cells.hide()
            return
        zoom = screen / (view[1] - view[0])
        area = np.prod(np.ptp(scene.window.bounds, axis=0)[list(scene.axes)] * zoom) if scene.order else None
        count = len(scene.used.points) + (0 if scene.order else len(scene.unused.points))
        spacing = float(
            np.sqrt((area or np.prod(np.ptp(scene.extent.bounds, axis=0) * zoom)) / max(count, 1))
        )
        pale = theme.faded(PALE, 0.7) if scene.picture else theme.faded(theme.GREY, 0.6)
        unused = _plain(scene, scene.unused, zoom[0], spacing, ratio)
        self.unused.draw(scene.unused, view, pixels, replace(unused, colours=[pale]))
        marks, order = _plain(scene, scene.used, zoom[0], spacing, ratio), scene.order
        bold = ratio * float(np.clip(0.62 * spacing, 2.5, 26))
        is_coloured = order is not None and scene.view.colouring in COLOURINGS
        if order is not None and is_coloured:
            shades = COLOURINGS[scene.view.colouring].shades(order)
            marks = Marks(shades_of(scene.view.colouring), bold, has_halo=spacing > 6, shades=shades)
        self.used.draw(scene.used, view, pixels, marks)
        if order is not None and scene.defects is not None and self.used.dots is not None:
            is_more = order.n_neighbours[~np.isin(order.n_neighbours, (0, 6))] > 6
            colours, size = [QColor(FEWER), QColor(MORE)], bold * (1.45 if is_coloured else 1)
            self.defects.draw(
                scene.defects, view, pixels, Marks(colours, size, is_coloured, True, 1 * is_more)
            )
        else:
            self.defects.draw(None, view, pixels, marks)
        has_cells = self._draw_cells(scene, view)
        self.is_crowded = order is not None and (self.used.dots is None or scene.view.cells > has_cells)

    def _draw_cells(self, scene: Scene, view: Floats) -> bool:
        self.cells.hide()
        if scene.order is None or not scene.view.cells:
            return False
        edges = scene.order.edges
        edges = edges[((edges >= view[0]).any(axis=1) & (edges <= view[1]).any(axis=1)).all(axis=1)]
        if len(edges) > MOST_EDGES:
            return False
        colour = theme.faded("#00d9c0", 0.9) if scene.picture else theme.faded(theme.ink(), 0.45)
        self.cells.setData(*edges.reshape(-1, 2).T, connect="pairs", pen=pen(colour))
        self.cells.show()
        return True


def _plain(scene: Scene, cloud: Cloud, zoom: float, spacing: float, ratio: float) -> Marks:
    """`zoom` is the points of the screen in a unit of length, and `spacing` is on the screen."""
    if scene.picture is None:
        size = float(np.clip(0.42 * spacing, 1.5, 7 if len(scene.axes) == 2 else 3))
        return Marks([theme.faded(theme.ink(), 0.85)], ratio * size)
    sizes = 0.6 * spacing if cloud.radii is None else 2 * zoom * cloud.radii
    if scene.data.detected is not None:
        sizes = sizes * detector_of(scene.data.detected.detection).DRAWN_SHARE
    typical = float(np.median(sizes)) if len(cloud.points) else 0
    if typical >= SMALLEST_RING:
        return Marks([QColor(YELLOW)], ratio * np.maximum(sizes, 5), is_ring=True, has_halo=True)
    if spacing > ROOMY:
        return Marks([QColor(YELLOW)], ratio * np.maximum(sizes, ROOMY / 2), is_ring=True, has_halo=True)
    return Marks([QColor(YELLOW)], ratio * float(np.clip(0.27 * spacing, 1.3, 4)), has_halo=spacing > 5)
