"""Handles on the window and on masked places, to reshape them by dragging."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.windows import Ball, Box, Polygon, Punctured, Window
from hyperscope.gui.common import theme
from hyperscope.gui.pattern.canvas import Canvas
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.scene import Scene
from hyperscope.gui.state.slow_edits import SlowEdits

MOST_HANDLES = 120
"""Each is an item of its own to paint, and an outline from a file may have thousands of corners."""


def handle_positions(window: Window, scene: Scene) -> list[Floats]:
    """A box has one at each corner, a ball at its centre and rim, and a polygon at each vertex."""
    if isinstance(window, Box) and not window.periodic:
        (left, bottom), (right, top) = scene.flatten(np.array(window.bounds))
        corners = [(left, bottom), (right, top), (left, top), (right, bottom)]
        return list(np.array(corners[: 2 * len(scene.axes)]))
    if isinstance(window, Ball):
        centre = scene.flatten(np.array(window.centre))
        return [centre, centre + np.array([window.radius, 0])]
    return list(np.array(window.vertices)) if isinstance(window, Polygon) else []


def reshaped(window: Window, scene: Scene, handle: int, position: Floats) -> Window:
    if isinstance(window, Box):
        opposite = handle_positions(window, scene)[handle ^ 1]
        low, high = np.minimum(position, opposite), np.maximum(position, opposite)
        return Box(scene.lift(low, window.bounds[0]), scene.lift(high, window.bounds[1]))
    if isinstance(window, Ball):
        moved = scene.lift(position, np.array(window.centre))
        if handle == 0:
            return Ball(moved, window.radius)
        return Ball(window.centre, float(np.linalg.norm(moved - window.centre)))
    assert isinstance(window, Polygon)
    vertices = np.array(window.vertices)
    vertices[handle] = position
    return Polygon(vertices, window.holes)


class Handles(QObject):
    def __init__(self, canvas: Canvas, document: Document, edits: SlowEdits) -> None:
        super().__init__(canvas)
        self._canvas, self._document, self._edits = canvas, document, edits
        self._ghost = canvas.add_lines(theme.SKY, 1.5, dashed=True)
        self.items: list[Any] = []
        self._owners: list[tuple[Window, int]] = []
        self._scene: Scene | None = None

    def place(self, is_enabled: bool = True) -> None:
        if any(item.moving for item in self.items):
            return
        scene = self._scene = self._canvas.drawn
        shapes = []
        if scene is not None and is_enabled:
            holes = scene.window.holes if isinstance(scene.window, Punctured) else ()
            own = set(self._document.sample.settings.masked if self._document.sample else ())
            shapes = [scene.outer, *(hole for hole in holes if hole in own)]  # not lettering in the image
        spots = [(s, *spot) for s in shapes if scene for spot in enumerate(handle_positions(s, scene))]
        self._owners = [(shape, number) for shape, number, _ in spots[:MOST_HANDLES]]
        while len(self.items) < len(self._owners):
            self.items.append(self._new_item())
        for index, item in enumerate(self.items):
            item.setVisible(index < len(self._owners))
            if index < len(self._owners):
                item.setPos(*spots[index][2])

    def _new_item(self) -> Any:
        item = pg.TargetItem(
            size=9, symbol="s", pen=pg.mkPen("#004a75"), brush=theme.SKY, hoverBrush=theme.CURSOR
        )
        item.setZValue(10)
        item.setCursor(Qt.CursorShape.SizeAllCursor)
        item.sigPositionChanged.connect(self._preview)
        item.sigPositionChangeFinished.connect(self._commit)
        self._canvas.box.addItem(item, ignoreBounds=True)
        return item

    def _outcome(self, item: Any) -> tuple[Window, Window] | None:
        """The shape before and after, unless the drag has made it impossible."""
        with suppress(InputError, IndexError):
            shape, number = self._owners[self.items.index(item)]
            if self._scene is not None:
                return shape, reshaped(shape, self._scene, number, np.array([item.pos().x(), item.pos().y()]))
        return None

    def _preview(self, item: Any) -> None:
        if item.moving and self._scene is not None:
            outcome = self._outcome(item)
            self._ghost.draw(self._scene.lines(outcome[1]) if outcome else [])

    def _commit(self, item: Any) -> None:
        self._ghost.draw([])
        outcome, sample, scene = self._outcome(item), self._document.sample, self._scene
        # Undo, or another sample, may have come in the middle of the drag.
        now = self._canvas.drawn
        if not (
            outcome and sample and scene and now and sample.data is scene.data and now.window == scene.window
        ):
            self.place()
        elif outcome[0] is scene.outer:
            self._edits.use_window(outcome[1])
        else:
            masked = tuple(outcome[1] if place == outcome[0] else place for place in sample.settings.masked)
            self._document.edit_settings("masked place", masked=masked)
