"""The plot that shows the pattern: image, points, window and marked places, with pan and zoom."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer, Signal

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.windows import Window
from hyperscope.gui.common import theme
from hyperscope.gui.common.plot import Lines, Plot, place_image
from hyperscope.gui.pattern.decorations import ScaleBar, Veil
from hyperscope.gui.pattern.particles import ParticleLayers
from hyperscope.gui.state.scene import Scene


class ToolBox(pg.ViewBox):
    """Pans and zooms, unless a tool has taken the left button."""

    dragged = Signal(object, object, bool)
    """Where it began, where it is, and whether it has ended."""
    clicked = Signal(object, object)
    """The position, and the event."""

    takes_drags = False

    def __init__(self) -> None:
        super().__init__()
        self.image, self.overlays = pg.ImageItem(autoDownsample=True), pg.ItemGroup()
        for item in (self.image, self.overlays):
            super().addItem(item, ignoreBounds=True)

    def addItem(self, item: Any, ignoreBounds: bool = False) -> None:
        """All that is drawn over the image has one parent, so that it can be hidden at once."""
        item.setParentItem(self.overlays)

    def position(self, scene_position: Any) -> Floats:
        point = self.mapSceneToView(scene_position)
        return np.array([point.x(), point.y()])

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if self.takes_drags and event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            start, now = self.position(event.buttonDownScenePos()), self.position(event.scenePos())
            self.dragged.emit(start, now, event.isFinish())
        else:
            super().mouseDragEvent(event, axis)

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self.clicked.emit(self.position(event.scenePos()), event)


class Canvas(Plot):
    redrawn = Signal()
    left = Signal()
    """The cursor has gone elsewhere."""

    def __init__(self) -> None:
        super().__init__(viewBox=ToolBox())
        self.drawn: Scene | None = None
        self.image, self.particles = self.box.image, ParticleLayers(self.box)
        self.used, self.scale_bar = self.particles.used, ScaleBar(self.box)
        self.outside, self.masked = Veil(self.box), Veil(self.box)
        self.border, self.trouble = (
            self.add_lines(theme.SKY, 2),
            self.add_lines(theme.PLACE, 3),
        )
        self.box.disableAutoRange()
        self.box.setBorder(None)
        self.plotItem.hide()
        # One redraw for a burst of range changes.
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._draw_points)
        for signal in (self.box.sigRangeChanged, self.box.sigResized, self.restyled):
            signal.connect(self._request_redraw)

    def add_lines(self, colour: str, width: float, dashed: bool = False) -> Lines:
        lines = Lines(colour, width, dashed)
        lines.setZValue(5)
        self.box.addItem(lines, ignoreBounds=True)
        return lines

    @property
    def pixel_size(self) -> Floats:
        return np.asarray(
            np.ptp(self.box.viewRange(), axis=1) / np.maximum([self.box.width(), self.box.height()], 1)
        )

    def show_scene(self, scene: Scene | None) -> None:
        picture, before = scene.picture if scene else None, self.drawn.picture if self.drawn else None
        self.drawn = scene
        self.plotItem.setVisible(scene is not None)
        self.image.setVisible(picture is not None)
        self.border.draw(scene.border if scene else [])
        self._veil(scene)
        if scene is not None:
            unit = f" ({scene.data.unit})" if scene.data.unit else ""
            self.box.setAspectLocked(len(scene.axes) == 2)
            self.box.invertY(bool(picture.pixel_size[1] > 0) if picture else scene.data.pictures is not None)
            self.name_axis("bottom", "xyz"[scene.axes[0]] + unit)
            self.name_axis("left", "xyz"[scene.axes[1]] + unit if scene.axes[1:] else "count less its mean")
            for side in ("left", "bottom"):  # the scale bar stands for them, and the image gets their room
                self.plotItem.showAxis(side, picture is None)
        if picture is not None and picture is not before:
            self.image.setImage(picture.pixels, levels=picture.levels)
            place_image(self.image, picture.corners)
        self._request_redraw()

    def set_contrast(self, levels: tuple[float, float] | None) -> None:
        if self.drawn is not None and self.drawn.picture is not None:
            wanted = levels or self.drawn.picture.levels
            if tuple(self.image.getLevels()) != wanted:
                self.image.setLevels(wanted)

    def _veil(self, scene: Scene | None) -> None:
        """In 3D a masked place covers only a part of what is seen through it, so it gets no veil."""
        outer = scene.lines(scene.outer) if scene else []
        self.masked.cover(scene.border[len(outer) :] if scene and scene.data.dimension < 3 else [], True)
        is_flat = scene is not None and scene.picture is not None and scene.data.dimension == 2
        self.outside.cover([*scene.lines(scene.extent), *outer] if scene and is_flat else [], False)

    def mark(self, places: Sequence[Window]) -> None:
        scene = self.drawn
        fitting = [place for place in places if scene and place.dimension == scene.data.dimension]
        self.trouble.draw(line for place in fitting if scene for line in scene.lines(place))

    def zoom_to(self, corners: Floats) -> None:
        self.box.setRange(xRange=corners[:, 0], yRange=corners[:, 1], padding=0.02)

    def paintEvent(self, event: Any) -> None:
        """A paint that comes before the timer must not show the last frame's points, or none."""
        self.lay_out()
        if self._redraw.isActive():
            self._redraw.stop()
            self._draw_points()
        super().paintEvent(event)

    def leaveEvent(self, event: Any) -> None:
        super().leaveEvent(event)
        self.left.emit()

    def _request_redraw(self, *_: object) -> None:
        self._redraw.start()

    def _draw_points(self) -> None:
        scene, view = self.drawn, np.transpose(self.box.viewRange())
        screen = np.maximum([self.box.width(), self.box.height()], 1)
        self.particles.draw(scene, view, screen, self.devicePixelRatioF())
        if scene is not None and scene.picture is not None:
            corners = scene.picture.corners.copy()
            if self.box.yInverted() and len(scene.axes) == 2:  # stay above a data bar, which must be legible
                corners[1, 1] = min(
                    corners[1, 1], (scene.data.window or scene.window).bounds[1][scene.axes[1]]
                )
            self.scale_bar.fit(corners, scene.data.unit)
        self.redrawn.emit()
