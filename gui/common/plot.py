"""A pyqtgraph plot that follows the theme and shows text as typed."""

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication, QGraphicsItem

from hyperscope.engine.base.arrays import Floats
from hyperscope.engine.base.notation import number
from hyperscope.engine.export.lettering import as_html
from hyperscope.gui.common.theme import faded, ink

pg.setConfigOptions(antialias=True, imageAxisOrder="row-major", exitCleanup=False)


class Plot(pg.PlotWidget):
    restyled = Signal()

    def __init__(self, **options: Any) -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom", "top", "right")}
        super().__init__(enableMenu=False, axisItems=axes, **options)
        self.box = self.plotItem.getViewBox()
        self.plotItem.hideButtons()
        self.plotItem.hideAxis("top")
        self.plotItem.hideAxis("right")
        self.plotItem.layout.setContentsMargins(2, 6, 10, 2)
        for side in ("left", "bottom", "top", "right"):
            self.axis(side).enableAutoSIPrefix(False)
            self.axis(side).setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
            # An axis that narrows to its labels does so after painting, and all is painted again.
            self.axis(side).setStyle(maxTickLevel=1, maxTextLevel=1, autoReduceTextSpace=False)
        self._restyle()

    def axis(self, side: str) -> Any:
        return self.plotItem.getAxis(side)

    def name_axis(self, side: str, text: str) -> None:
        if self.axis(side).labelText != as_html(text):
            self.axis(side).setLabel(as_html(text))
            self.axis(side).resizeEvent()  # which centres it

    def set_ticks(self, side: str, ticks: list[tuple[float, str]]) -> None:
        """Without any, they are automatic."""
        if (axis := self.axis(side)).named != dict(ticks):
            axis.named, axis.picture = dict(ticks), None
            axis.update()

    def paintEvent(self, event: Any) -> None:
        self.lay_out()
        super().paintEvent(event)

    def lay_out(self) -> None:
        """Make room for the axes' names now. Qt would do it after painting, and then paint again."""
        self.plotItem.layout.activate()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and "box" in vars(self):
            self._restyle()
            self.restyled.emit()

    def _restyle(self) -> None:
        paper = QApplication.palette().base().color()
        self.setBackground(paper)
        for side in ("left", "bottom", "top", "right"):
            self.axis(side).setPen(faded(ink(), 0.55))
            self.axis(side).setTextPen(ink())


class _Axis(pg.AxisItem):
    counts_whole_things = False
    named: Mapping[float, str] = MappingProxyType({})
    """Ticks in place of the automatic ones."""

    def tickValues(self, low: float, high: float, size: float) -> Any:
        """Of more names than there is room for, every so many are shown."""
        if not self.named:
            return super().tickValues(low, high, size)
        shown = [place for place in self.named if low <= place <= high]
        step = math.ceil(len(shown) * QFontMetrics(self.font()).height() / max(size, 1))
        return [(1.0, shown[:: max(step, 1)])]

    def tickSpacing(self, low: float, high: float, size: float) -> Any:
        levels = super().tickSpacing(low, high, size)
        return [(max(step, 1), offset) for step, offset in levels] if self.counts_whole_things else levels

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> Any:
        """1, 2, 5, 10: pyqtgraph labels every digit, and the labels collide."""
        decades = np.arange(np.floor(max(low, -300)), np.ceil(min(high, 300)) + 1)
        steps = np.log10([1, 2, 5] if high - low < 3.5 else [1])
        ticks = [tick for tick in np.add.outer(decades, steps).ravel().tolist() if low <= tick <= high]
        return (
            [(1.0, ticks[:: 1 + len(ticks) // 12])]
            if len(ticks) > 1
            else [(1.0, [low + (high - low) * f for f in (0.1, 0.5, 0.9)])]
        )

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.named:
            return [self.named[value] for value in values]
        if self.logMode:
            return [number(10 ** min(value, 300), 2) for value in values]
        decimals = 3 - math.floor(math.log10(spacing or 1))  # beyond them is only rounding error
        return [number(round(value, decimals), 12) for value in values]

    def boundingRect(self) -> Any:
        """The cache clips to this, and the axis line lies just outside."""
        return super().boundingRect().adjusted(-2, -2, 2, 2)


def pen(colour: Any, width: float = 1.0, dashed: bool = False) -> Any:
    # pyqtgraph's widths are in device pixels.
    return pg.mkPen(
        colour,
        width=width * QApplication.primaryScreen().devicePixelRatio(),
        style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine,
    )


def place_image(item: Any, corners: Floats) -> None:
    item.setRect(QRectF(*corners[0], *(corners[1] - corners[0])))


class Lines(pg.PlotCurveItem):
    """Any number of separate polylines as one item."""

    def __init__(self, colour: Any, width: float = 1.5, dashed: bool = False) -> None:
        super().__init__(pen=pen(colour, width, dashed), connect="finite")
        self._drawn: Floats = np.empty((0, 2))
        if not dashed:
            self.setSegmentedLineMode("on")  # Qt is slow to stroke a long, wide path

    def draw(self, lines: Iterable[Floats]) -> None:
        gap = np.full((1, 2), np.nan)
        joined = np.concatenate([np.empty((0, 2)), *(part for line in lines for part in (line, gap))])
        if not np.array_equal(joined, self._drawn, equal_nan=True):  # or its whole area is painted again
            self._drawn = joined
            self.setData(joined[:, 0], joined[:, 1], connect="finite")


class Band(pg.QtWidgets.QGraphicsPathItem):
    """The area between two curves, with gaps where either is not finite."""

    def __init__(self, colour: Any, x: Floats, low: Floats, high: Floats) -> None:
        super().__init__()
        self.setPen(pg.mkPen(None))
        self.setBrush(faded(colour, 0.2))
        known = np.flatnonzero(np.isfinite(low) & np.isfinite(high))
        path = pg.QtGui.QPainterPath()
        for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
            if len(run) > 1:
                path.addPath(pg.arrayToQPath(np.r_[x[run], x[run[::-1]]], np.r_[low[run], high[run[::-1]]]))
        self.setPath(path)
