"""Drawing on the picture with the mouse: windows, masked places, points and a ruler."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QPushButton

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.errors import InputError
from hyperscope.engine.base.notation import quantity
from hyperscope.engine.base.progress import Progress, between
from hyperscope.engine.data.pattern import RADIUS
from hyperscope.engine.datasets.from_images import add_point, remove_point, settings_from_examples
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.engine.session import Sample
from hyperscope.engine.windows import Ball, Box, Polygon, Window
from hyperscope.gui.common import theme
from hyperscope.gui.common.widgets import button
from hyperscope.gui.common.wording import explained
from hyperscope.gui.pattern.canvas import Canvas
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.sample_edits import with_crop, with_detection
from hyperscope.gui.state.scene import Scene
from hyperscope.gui.state.slow_edits import SlowEdits

HINTS = {
    "box": "Drag from one corner to the opposite one.",
    "disc": "Drag from the centre to the rim.",
    "polygon": "Click each corner in turn, then the first one again.",
    "points": "Click a particle to add it, or a circle to remove it.",
    "examples": "Click the middle of a particle or two, to find all that are like them.",
    "crop": "Drag round the part of the image to analyse.",
    "unmask": "Click the masked place to restore.",
    "ruler": "Drag along a distance to measure it.",
}
SNAP_PIXELS = 9
"""A click this near a corner is on it."""


class Tools(QObject):
    changed = Signal()
    refused = Signal(str)

    def __init__(self, canvas: Canvas, document: Document, edits: SlowEdits) -> None:
        super().__init__(canvas)
        self.tool: str | None = None
        self._canvas, self._document, self._edits = canvas, document, edits
        self.measured: float | None = None
        """The length of the ruler's line, while there is one."""
        self._masks = False
        self._corners: list[Floats] = []
        self._sketch = canvas.add_lines(theme.CURSOR, 2, dashed=True)
        self._examples: list[Floats] = []
        self._crosses = pg.ScatterPlotItem(symbol="+", size=16, pen="black", brush=theme.RED)
        self._crosses.setZValue(6)
        canvas.box.addItem(self._crosses)
        edits.abandoned.connect(self._forget_examples)  # a click on nothing must not spoil the next
        canvas.box.dragged.connect(self._drag)
        canvas.box.clicked.connect(self._click)
        canvas.scene().sigMouseMoved.connect(self._hover)
        self._taken_on = ""
        document.replaced.connect(self.put_down)
        document.changed.connect(self._follow)

    @property
    def hint(self) -> str:
        if self.tool is None:
            return ""
        text, scene = HINTS[self.tool], self._scene()
        if self.measured and scene is not None:
            text = f"The line is {quantity(self.measured, scene.data.unit, 4)} long"
            if scene.picture is not None and scene.data.unit != "px":
                text += f", or {quantity(self.measured / scene.picture.pixel_size[0], 'pixels', 4)}"
            text += "."
        return f"{text} Esc {'finishes' if self.tool in ('points', 'ruler', 'examples') else 'cancels'}."

    def take(self, tool: str | None, masks: bool = False) -> None:
        """With `masks`, the shape is cut out of the window instead of becoming it."""
        tool = tool if self._canvas.isVisible() else None
        self.tool, self._masks, self._corners = tool, masks, []
        self.measured = None
        self._forget_examples()
        self._taken_on = self._sample_name()
        self._sketch.draw([])
        self._canvas.box.takes_drags = tool in ("box", "disc", "ruler", "crop")
        self._canvas.box.setCursor(Qt.CursorShape.CrossCursor if tool else Qt.CursorShape.ArrowCursor)
        self.changed.emit()

    def put_down(self) -> None:
        self.take(None)

    def switch(self, text: str, tool: str, tip: str) -> QPushButton:
        """A button that stays down, and coloured, while its tool is in hand."""
        widget = button(text, lambda: self.toggle(tool), tip)
        widget.setCheckable(True)
        widget.setStyleSheet("QPushButton:checked { background-color: palette(highlight); color: white }")
        self.changed.connect(lambda: widget.setChecked(self.tool == tool))
        return widget

    def toggle(self, tool: str) -> None:
        self.take(None if self.tool == tool else tool)

    def _sample_name(self) -> str:
        return self._document.sample.data.name if self._document.sample else ""

    def _follow(self) -> None:
        if self.tool and self._taken_on != self._sample_name():
            self.put_down()

    def _scene(self) -> Scene | None:
        """Only a picture of the current data can be drawn on."""
        scene, sample = self._canvas.drawn, self._document.sample
        return scene if scene and sample and scene.data.name == sample.data.name else None

    def _drag(self, start: Floats, now: Floats, is_finished: bool) -> None:
        if (scene := self._scene()) is None:
            return
        if self.tool == "ruler":
            self._sketch.draw([np.array([start, now])])
            self.measured = float(np.linalg.norm(now - start))
            self.changed.emit()
            return
        with suppress(InputError):  # no area yet
            shape = self._dragged_shape(scene, start, now)
            self._sketch.draw(scene.lines(shape))
            if is_finished and self.tool == "crop":
                self._crop(scene, shape)
            elif is_finished:
                self._use(shape)

    def _dragged_shape(self, scene: Scene, start: Floats, now: Floats) -> Window:
        lower, upper = scene.window.bounds
        if self.tool in ("box", "crop"):
            return Box(scene.lift(np.minimum(start, now), lower), scene.lift(np.maximum(start, now), upper))
        centre = scene.lift(start)
        return Ball(centre, float(np.linalg.norm(scene.lift(now) - centre)))

    def _use(self, shape: Window) -> None:
        sample, masks = self._document.sample, self._masks
        self.put_down()
        if sample is None or shape.dimension != sample.data.dimension:
            return
        if masks:
            self._document.edit_settings("mask", masked=(*sample.settings.masked, shape))
        else:
            self._edits.use_window(shape)

    def _crop(self, scene: Scene, box: Window) -> None:
        self.put_down()
        if (pictures := scene.data.pictures) is not None:
            edges = np.clip(
                np.round(np.divide(box.bounds, pictures.pixel_size) + 0.5), 0, pictures.shape[::-1]
            )
            (x0, y0), (x1, y1) = edges.astype(int).tolist()
            self._edits.request(
                "crop", lambda sample, progress: with_crop(sample, (x0, x1, y0, y1), progress)
            )

    def _add_example(self, scene: Scene, position: Floats) -> None:
        if scene.picture is None or scene.picture.pixel_at(position) is None:
            return
        self._examples.append(position)
        self._crosses.setData(pos=self._examples)
        examples, frame = list(self._examples), scene.frame

        def change(sample: Sample, progress: Progress) -> Sample:
            found = settings_from_examples(sample.data, frame, examples, progress=between(progress, 0, 0.6))
            return with_detection(sample, between(progress, 0.6, 1), **vars(found))

        self._edits.request("detection", change)

    def _forget_examples(self) -> None:
        self._examples = []
        self._crosses.clear()

    def _hover(self, scene_position: Any) -> None:
        if self._corners:
            self._sketch.draw([np.array([*self._corners, self._canvas.box.position(scene_position)])])

    def _click(self, position: Floats, event: Any) -> None:
        if (scene := self._scene()) is None or event.button() != Qt.MouseButton.LeftButton:
            return
        try:
            if self.tool == "polygon":
                self._add_corner(position, event.double())
            elif self.tool == "points":
                self._toggle_point(scene, position)
            elif self.tool == "examples":
                self._add_example(scene, position)
            elif self.tool == "unmask":
                self._unmask(scene, position)
        except InputError as error:
            self.take(self.tool, self._masks)
            self.refused.emit(explained(error))

    def _add_corner(self, position: Floats, is_double: bool) -> None:
        def is_on(corner: Floats) -> bool:
            return bool(np.linalg.norm((position - corner) / self._canvas.pixel_size) < SNAP_PIXELS)

        if len(self._corners) >= 3 and (is_double or is_on(self._corners[0])):
            self._use(Polygon(self._corners))
        elif not self._corners or not is_on(self._corners[-1]):
            self._corners.append(position)
            self._sketch.draw([np.array(self._corners)])

    def _toggle_point(self, scene: Scene, position: Floats) -> None:
        sample = self._document.sample
        if sample is None or sample.data is not scene.data or scene.data.detected is None:
            return
        distances = np.linalg.norm(scene.pattern.points - position, axis=1)
        radii = scene.pattern.columns[RADIUS] * detector_of(scene.data.detected.detection).DRAWN_SHARE
        if (distances <= np.maximum(radii, 3 * self._canvas.pixel_size[0])).any():
            self._document.edit_settings("remove point", remove_point(sample.data, scene.frame, position))
        else:
            self._document.edit_settings("add point", add_point(sample.data, scene.frame, position))

    def _unmask(self, scene: Scene, position: Floats) -> None:
        if (sample := self._document.sample) is not None:
            masked = sample.settings.masked
            kept = [
                p for p in masked if not p.contains(scene.lift(position, np.mean(p.bounds, axis=0))[None])[0]
            ]
            if len(kept) < len(masked):
                self.put_down()
                self._document.edit_settings("unmask", masked=tuple(kept))
