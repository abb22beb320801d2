"""The few best ways to detect the particles, as thumbnails to choose from."""

from typing import Any

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHideEvent, QImage, QPainter, QPen, QPixmap, QShowEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.data.options import Detection
from hyperscope.engine.datasets.dataset import Dataset
from hyperscope.engine.datasets.from_images import alternatives
from hyperscope.engine.detection.alternatives import Alternative
from hyperscope.engine.detection.detectors import detector_of
from hyperscope.engine.pictures.pixels import as_finite, display_levels
from hyperscope.engine.pictures.stack import Pixels
from hyperscope.gui.common import theme
from hyperscope.gui.common.widgets import label, tooltip
from hyperscope.gui.common.wording import explained
from hyperscope.gui.pattern.particles import YELLOW
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner
from hyperscope.gui.state.sample_edits import with_detection
from hyperscope.gui.state.slow_edits import SlowEdits

N_THUMBNAILS = 4
SIZE = QSize(104, 72)
DIAMETERS_ACROSS = 6
"""Enough to see a pattern, and few enough to see each particle."""
OF_THE_VIEW = ("channel", "crop", "ignored")
"""The settings that all alternatives have in common."""


class AlternativesGrid(QWidget):
    def __init__(self, document: Document, edits: SlowEdits) -> None:
        super().__init__()
        self._document, self._edits, self._runner = document, edits, Runner(self)
        self._asked: tuple[object, ...] = ()
        self._found: list[Alternative] = []
        self._note, grid = label(dim=True, wrap=True), QGridLayout(self)
        self._note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        grid.addWidget(self._note, 1, 0, 1, 2)
        self.buttons = [self._new_button(index) for index in range(N_THUMBNAILS)]
        for index, each in enumerate(self.buttons):
            grid.addWidget(each, *divmod(index, 2))
        self._runner.interrupted.connect(
            lambda: self._show([], "Stopped. Close and open the settings to look again.")
        )
        for signal in (document.changed, edits.abandoned):
            signal.connect(self._refresh)

    def _new_button(self, index: int) -> QToolButton:
        widget = QToolButton(autoRaise=True)
        widget.setCheckable(True)
        widget.setIconSize(SIZE)
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        widget.setFont(label(size=0.85).font())
        widget.setStyleSheet("QToolButton:checked { background-color: palette(highlight); color: white }")
        widget.setFixedSize(SIZE + QSize(10, widget.fontMetrics().height() + 12))
        policy = widget.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # or the controls below would jump from under the cursor
        widget.setSizePolicy(policy)
        widget.clicked.connect(lambda: self._choose(self._found[index]))
        return widget

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not self._found:
            self._runner.cancel()
            self._asked = ()

    def _choose(self, chosen: Alternative) -> None:
        changes = own_settings(chosen.settings)
        self._edits.request("detection", lambda sample, progress: with_detection(sample, progress, **changes))

    def _refresh(self) -> None:
        sample = self._document.sample
        if not self.isVisible() or sample is None or (frames := sample.data.detected) is None:
            return
        asked = frames.pictures.source, frames.detection.channel, frames.detection.crop
        if asked != self._asked:
            self._asked = asked
            self._look(sample.data, self._document.view.frame)
        wanted = own_settings(frames.requested)
        if wanted == own_settings(Detection()):
            wanted["mode"] = frames.detection.mode  # which is how the first guess is offered
        for each, found in zip(self.buttons, self._found, strict=False):
            each.setChecked(own_settings(found.settings) == wanted)

    def _look(self, data: Dataset, frame: int) -> None:
        if (pictures := data.pictures) is None or not pictures.are_open:
            self._runner.cancel()
            self._show([], "Find the images to change the detection.")
            return

        def done(outcome: tuple[list[Alternative], Pixels]) -> None:
            found, image = outcome
            few = "No other reading came close. If the circles are wrong, pick an example."
            self._show(
                found[:N_THUMBNAILS], few if found else "Nothing like particles was seen. Pick an example."
            )
            for each, one in zip(self.buttons, found, strict=False):
                each.setIcon(_thumbnail(image, one, self.devicePixelRatioF()))
                each.setText(one.label)
                each.setToolTip(tooltip(f"{one.label}: {len(one.points):,} particles. Click to use them."))
            self._refresh()

        def failed(error: InputError) -> None:
            self._show([], explained(error))

        self._show([], "Looking for other ways to find the particles…")
        self._runner.start(
            "Comparing detections",
            lambda job: (alternatives(data, frame, progress=job.progress), pictures.image(frame)),
            done,
            failed,
        )

    def _show(self, found: list[Alternative], note: str) -> None:
        """The note stands in the second row, if that is free."""
        self._found = found
        self._note.setText("" if found[2:] else note)
        for index, each in enumerate(self.buttons):
            each.setVisible(index < len(found))


def own_settings(settings: Detection) -> dict[str, Any]:
    return {name: value for name, value in vars(settings).items() if name not in OF_THE_VIEW}


def _thumbnail(image: Pixels, found: Alternative, ratio: float) -> QPixmap:
    """A piece of the image from among the particles, with their circles."""
    shape, sides = np.array(image.shape[::-1]), np.array([SIZE.width(), SIZE.height()])
    middle, across = shape / 2, float(shape[0])
    if len(found.points):
        offsets = found.points - np.median(found.points, axis=0)
        nearest = np.argsort(np.hypot(*offsets.T))[:8]
        middle = found.points[nearest[0]]
        across = max(
            2 * DIAMETERS_ACROSS * float(np.median(found.radii)), 2 * np.hypot(*offsets[nearest[-1]]), 32
        )
    size = np.maximum(sides * min(across / sides[0], *(shape / sides)), 1).astype(int)
    left, top = corner = np.clip(middle - size / 2, 0, shape - size).astype(int)
    piece = as_finite(image[top : top + size[1], left : left + size[0]])
    grey = np.interp(piece, display_levels(piece), (0, 255)).astype(np.uint8)
    pixmap = QPixmap(SIZE * ratio)
    pixmap.setDevicePixelRatio(ratio)
    places, zoom = (found.points - corner + 0.5) * sides / size, sides[0] / size[0]
    zoom *= detector_of(found.settings).DRAWN_SHARE
    is_near = (np.abs(places - sides / 2) < sides).all(axis=1)
    with QPainter(pixmap) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
        drawn = QImage(
            grey.data, grey.shape[1], grey.shape[0], grey.shape[1], QImage.Format.Format_Grayscale8
        )
        painter.drawImage(QRectF(0, 0, SIZE.width(), SIZE.height()), drawn)
        for pen in (QPen(theme.faded("black", 0.55), 2.6), QPen(QColor(YELLOW), 1.1)):
            painter.setPen(pen)
            for place, radius in zip(places[is_near].tolist(), found.radii[is_near].tolist(), strict=True):
                painter.drawEllipse(QPointF(*place), max(zoom * radius, 2), max(zoom * radius, 2))
    return pixmap
