"""The two things that the preview shows: the table and the pattern."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication, QWidget

from hyperscope.engine.data.options import ReadOptions
from hyperscope.engine.readers.preview import Preview
from hyperscope.gui.import_preview.sketch import Sketch

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MARGIN = 12


class TableModel(QAbstractTableModel):
    """The first rows of the table, with the chosen columns marked."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._preview = Preview(ReadOptions())
        self._roles: dict[str | None, str] = {}

    def show(self, preview: Preview) -> None:
        self.beginResetModel()
        self._preview = preview
        self._roles = {preview.options.frame_column: "frame"}
        self._roles |= dict(zip(preview.options.columns or (), "xyz", strict=False))
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._preview.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._preview.labels)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self._preview.rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.BackgroundRole and self._preview.labels[index.column()] in self._roles:
            tint = QColor(QApplication.palette().highlight().color())
            tint.setAlpha(50)
            return tint
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return section + 1
        label = self._preview.labels[section]
        return f"{label[:60]} → {self._roles[label]}" if label in self._roles else label[:60]


class SketchView(QWidget):
    """Draws a sketch to scale, and greys it while it is outdated."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sketch: Sketch | None = None
        self.setMinimumSize(240, 200)
        self.setAccessibleName("The pattern that these choices give")

    def show_sketch(self, sketch: Sketch | None) -> None:
        self.sketch = sketch
        self.setEnabled(True)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            painter.setPen(self.palette().mid().color())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            if self.sketch is not None:
                painter.setOpacity(1 if self.isEnabled() else 0.4)
                self._draw(painter, self.sketch)

    def _draw(self, painter: QPainter, sketch: Sketch) -> None:
        width, height = sketch.extent
        zoom = min((self.width() - 2 * _MARGIN) / width, (self.height() - 2 * _MARGIN) / height)
        area = QRectF(0, 0, width * zoom, height * zoom)
        area.moveCenter(QRectF(self.rect()).center())
        ink = self.palette().text().color()
        if sketch.dots is not None:
            size = float(np.clip(0.35 * zoom / np.sqrt(len(sketch.dots)), 1.2, 5))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(ink, size, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
            dots = (sketch.dots * zoom).tolist()
            painter.drawPoints([QPointF(area.left() + x, area.bottom() - y) for x, y in dots])
        elif sketch.density is not None:
            rows, columns = sketch.density.shape
            pixels = np.empty((rows, columns, 4), dtype=np.uint8)
            pixels[..., :3], pixels[..., 3] = (ink.red(), ink.green(), ink.blue()), 255 * sketch.density[::-1]
            painter.drawImage(area, QImage(pixels.data, columns, rows, QImage.Format.Format_RGBA8888))
