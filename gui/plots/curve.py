"""The live C(j) plot, with the draggable fit range and each scale's weight in the answer."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from hyperscope.engine.analysis.result import Result
from hyperscope.engine.base.notation import number, quantity, signed
from hyperscope.engine.export.charts import live_curve_chart
from hyperscope.engine.series.quantities import in_words_of
from hyperscope.gui.common import theme
from hyperscope.gui.common.plot import Plot, pen
from hyperscope.gui.common.widgets import column, label, row, tooltip
from hyperscope.gui.plots.chart_view import ChartPlot
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document

HINT = "The less the curve rises, the higher α. Drag the lines to set the fit range."


class CurvePlot(QWidget):
    pointed = Signal(object)
    """The scale under the cursor, or None."""

    def __init__(self, document: Document, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._analyst = document, analyst
        self.plot, self.weights = ChartPlot(), Plot()
        self.readout = label(HINT, dim=True, wrap=True)
        self.readout.setFixedHeight(2 * self.readout.fontMetrics().lineSpacing() + 2)
        self.readout.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._cursor = pg.InfiniteLine(pen=pen(theme.CURSOR, 1.5))
        self._cursor.hide()
        self.j_min, self.j_max = self._limit(theme.LOWER), self._limit(theme.UPPER)
        self._caption = label()
        self._caption.setTextFormat(Qt.TextFormat.RichText)
        for item in (self._cursor, self.j_min, self.j_max):
            self.plot.box.addItem(item, ignoreBounds=True)
        self.bars = pg.BarGraphItem(
            x=[], height=[], width=1, pen=pg.mkPen(None), brush=theme.faded(theme.FIT, 0.75)
        )
        self.weights.box.addItem(self.bars, ignoreBounds=True)
        self._drawn: object = None
        self._arrange()
        self.plot.scene().sigMouseMoved.connect(self._hover)
        self.plot.installEventFilter(self)
        for signal in (analyst.changed, document.changed):
            signal.connect(self._refresh)

    def _arrange(self) -> None:
        for plot in (self.plot, self.weights):
            plot.box.setMouseEnabled(False, False)
            plot.box.disableAutoRange()
            plot.axis("left").setWidth(52)
        self.plot.axis("bottom").setStyle(showValues=False)
        self.weights.axis("left").setTicks([[(0, "0")]])
        self.weights.box.setYRange(-1, 1, padding=0.05)
        self.weights.name_axis("left", "Weight")
        self.weights.setFixedHeight(68)
        self.weights.setToolTip(tooltip("How much each scale counts in the slope, and so in α."))
        self._caption.setAlignment(Qt.AlignmentFlag.AlignCenter)
        # Of a fixed size, or each step of a drag would lay the page out again.
        longest = self.fontMetrics().size(0, "Scale j, fitted from j min = −0.00 to j max = −0.00")
        self._caption.setFixedSize(longest + QSize(30, 2))
        foot = QWidget(autoFillBackground=True)
        foot.setBackgroundRole(QPalette.ColorRole.Base)
        foot.setLayout(row(None, self._caption, None))
        foot.setMinimumWidth(1)  # so that the pane can still be made narrow
        plots = column(self.plot, self.weights, foot)
        plots.setSpacing(0)
        self.setLayout(layout := column(self.plot.legend, plots, self.readout, margin=4))
        layout.setStretch(1, 1)

    def _limit(self, colour: str) -> Any:
        line = pg.InfiniteLine(movable=True, pen=pen(theme.faded(colour, 0.6), 2.5), hoverPen=pen(colour, 5))
        line.addMarker("<|>", position=0.05, size=9)
        line.setCursor(Qt.CursorShape.SizeHorCursor)
        line.setZValue(-100)  # or it would hide the error bar of its own scale
        line.sigDragged.connect(self._drag)
        line.sigPositionChangeFinished.connect(self._drop)
        return line

    def _drag(self) -> None:
        self._analyst.drag_range(*sorted((self.j_min.value(), self.j_max.value())))

    def _drop(self) -> None:
        self._analyst.end_drag()
        self._draw()

    def _refresh(self) -> None:
        sample = self._document.sample
        if (
            drawn := (self._analyst.shown, self._document.view.frame, sample and sample.data.unit)
        ) != self._drawn:
            self._drawn = drawn
            self._draw()

    def _draw(self) -> None:
        shown, sample = self._analyst.shown, self._document.sample
        curve, result = shown.curve, shown.result
        for plot in (self.plot, self.weights):
            plot.box.childGroup.setOpacity(0.3 if shown.is_outdated else 1)
            plot.plotItem.setVisible(curve is not None)
        self.readout.setEnabled(curve is not None)
        for item in (self.j_min, self.j_max, self.bars):
            item.setVisible(result is not None)
        if curve is None:
            self.plot.draw(None)
            self._caption.clear()
            return
        chart = live_curve_chart(
            curve, result, sample.data.unit if sample else None, self._document.view.frame
        )
        if sample is not None and result is None:  # a curve alone does not say what it is of
            named = (replace(each, label=in_words_of([sample], each.label)) for each in chart.series)
            chart = replace(chart, series=tuple(named))
        self.plot.draw(replace(chart, x_label=""))
        self._caption.setText(chart.x_label + (_fit_range(result) if result else ""))
        measured = chart.series[0]  # a frame's own curve would make the axis jump as a movie plays
        parts = curve.mean, curve.poisson, measured.low, measured.high
        values = np.concatenate([part for part in parts if part is not None])
        low, high = np.quantile(values[np.isfinite(values)], [0, 1])
        self.plot.box.setYRange(low - 0.08 * (high - low), high, padding=0.05)  # with room for the handles
        for plot in (self.plot, self.weights):
            plot.box.setXRange(curve.scales[0], curve.scales[-1], padding=0.02 + 0.4 / len(curve.scales))
        if result is not None:
            self._draw_fit(result)

    def _draw_fit(self, result: Result) -> None:
        tallest = np.abs(result.estimate.scale_weights).max()
        self.bars.setOpts(
            x=result.scales,
            height=result.estimate.scale_weights / tallest,
            width=0.6 * (result.scales[1] - result.scales[0]),
        )
        if not (self.j_min.moving or self.j_max.moving):
            scales = result.overview.scales
            for line, value in ((self.j_min, result.j_min), (self.j_max, result.j_max)):
                line.setBounds((min(max(scales[0], 0), result.j_min), max(scales[-1], result.j_max)))
                line.setValue(value)

    def _hover(self, scene_position: Any) -> None:
        curve, sample = self._analyst.shown.curve, self._document.sample
        if curve is None or sample is None or not self.plot.box.sceneBoundingRect().contains(scene_position):
            self.leave()
            return
        scale = float(
            np.clip(self.plot.box.mapSceneToView(scene_position).x(), curve.scales[0], curve.scales[-1])
        )
        self._cursor.setValue(scale)
        self._cursor.show()
        unit, energy = sample.data.unit, np.interp(scale, curve.scales, curve.mean)
        text = (
            f"j = {signed(scale)}: wavelets {quantity(2 * curve.reach * float(curve.width(scale)), unit)} across see "
            f"wavelengths near {quantity(float(curve.wavelength(scale)), unit)}"
        )
        level = float(curve.structure_factor(np.array(scale), np.array(energy)))
        if np.isfinite(level) and not sample.is_field:
            text += f", where fluctuations are {number(level, 2)} times those of random points"
        self.readout.setText(f"{text}.")
        self.pointed.emit(scale)

    def leave(self) -> None:
        if self._cursor.isVisible():
            self._cursor.hide()
            self.readout.setText(HINT)
            self.pointed.emit(None)

    def eventFilter(self, watched: Any, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.leave()
        return False


def _fit_range(result: Result) -> str:
    """Rich text, in the colours of the two lines."""
    low, high = (
        f'<b style="color: {colour}">j {name} = {signed(scale)}</b>'
        for colour, name, scale in ((theme.LOWER, "min", result.j_min), (theme.UPPER, "max", result.j_max))
    )
    return f", fitted from {low} to {high}"
