"""A movie over time, under its transport controls. A selected range of frames can become a sample."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from hyperscope.engine.base.errors import InputError
from hyperscope.engine.export.chart import OTHER, Chart, Series
from hyperscope.engine.export.timeline import TIMELINES, frame_places, timeline_chart
from hyperscope.engine.series.quantities import in_words_of
from hyperscope.engine.series.splitting import is_same_movie, part_of_movie, range_settings
from hyperscope.gui.common.widgets import button, column, label, row
from hyperscope.gui.common.wording import explained
from hyperscope.gui.panels.playback import Playback
from hyperscope.gui.plots.time_plot import TimePlot
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.jobs import Runner

HINT = "Drag over frames to select them. The wheel zooms, Shift-drag pans, and a double click shows all."
QUICK = ("alpha", "count")
"""These follow a result that is still on its way."""


class Timeline(QWidget):
    def __init__(self, document: Document, analyst: Analyst, drawing: Runner) -> None:
        super().__init__()
        self._document, self._analyst, self._runner = document, analyst, Runner(self)
        self._wanted: tuple[object, ...] = ()
        self._chart: Chart | None = None
        self.playback, self.plot = Playback(document, analyst, drawing), TimePlot()
        self.quantity, self.hint = QComboBox(), label(HINT, dim=True, wrap=True)
        self.quantity.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for key, (name, _) in TIMELINES.items():
            self.quantity.addItem(name, key)
        self.name, self._choices, side = (
            QLineEdit(placeholderText="Name, such as “early”"),
            QWidget(),
            QWidget(),
        )
        make = button(
            "Make a sample", self._make_sample, "A new sample of these frames, to compare with others."
        )
        keep = button("Use only these", self._use_selection, "Leave the other frames out of this sample.")
        self._choices.setLayout(column(self.name, row(make, keep)))
        self._choices.hide()
        side.setLayout(column(self.quantity, self.hint, self._choices, None))
        side.setFixedWidth(make.sizeHint().width() + keep.sizeHint().width() + 6)
        self._axis_name = label()
        self.plot.legend.setWordWrap(False)
        (under := row(self.plot.legend, self._axis_name)).setStretch(0, 1)
        (plot := column(self.plot, under)).setSpacing(1)
        self.setLayout(column(self.playback, row(plot, side)))
        self.quantity.activated.connect(lambda: document.look(timeline=self.quantity.currentData()))
        self.name.returnPressed.connect(self._make_sample)
        self.plot.clicked.connect(self.playback.go_to)
        self.plot.selected.connect(self._offer)
        self._runner.interrupted.connect(lambda: document.look(timeline=QUICK[0]))
        for signal in (document.changed, analyst.changed):
            signal.connect(self._refresh)

    def charts(self) -> list[Chart]:
        """What is on show, for export."""
        is_ready = self._runner.job is None and self._analyst.shown.is_final
        return (
            [replace(self.plot.chart, x_label=self._axis_name.text())] if self.plot.chart and is_ready else []
        )

    def _offer(self) -> None:
        self._choices.setVisible(self.plot.selection is not None)
        self.hint.setText("Frames {} to {}".format(*self.plot.selection) if self.plot.selection else HINT)

    def _make_sample(self) -> None:
        """The whole movie stays on show, so that the next range can be dragged."""
        if (sample := self._document.sample) is not None and self.plot.selection is not None:
            part = part_of_movie(sample, *self.plot.selection, self.name.text().strip())
            self.name.clear()
            self.name.clearFocus()
            self.plot.select(None)
            self._document.add_samples((part,), shows=False)

    def _use_selection(self) -> None:
        if (sample := self._document.sample) is not None and self.plot.selection is not None:
            self._document.edit_settings(
                "choice of frames", **range_settings(sample.settings, *self.plot.selection)
            )
            self.plot.select(None)

    def _refresh(self) -> None:
        sample, view, shown = self._document.sample, self._document.view, self._analyst.shown
        is_movie = sample is not None and len(sample.data) > 1
        self.setVisible(is_movie and not self._document.is_comparing)
        if sample is None or self.isHidden():
            self._request(())
            return
        places = frame_places(sample.data)
        self.plot.set_places(places, places is sample.data.times)
        self.plot.mark(view.frame)
        for index, (name, _) in enumerate(TIMELINES.values()):
            self.quantity.setItemText(index, in_words_of([sample], name))
        self.quantity.setCurrentIndex(max(self.quantity.findData(view.timeline), 0))
        quantity, result = self.quantity.currentData(), shown.result
        is_stale = shown.is_outdated or not (shown.is_final or quantity in QUICK)
        if result is None or result.n_frames != len(sample.data):
            self._chart = None
            self._request(())
        elif is_stale:
            self._request(())
        # A drag or a preview waits for the chart under way, or none would ever arrive.
        elif (shown.is_final or self._runner.job is None) and self._request((result, quantity, sample.data)):
            whole, stage = (
                replace(sample, result=result),
                "" if quantity in QUICK else "Computing the timeline",
            )
            self._runner.start(
                stage, lambda job: timeline_chart(whole, quantity, job.progress), self._arrive, self._fail
            )
        self.plot.box.childGroup.setOpacity(
            0.3 if is_stale or (self._runner.job and quantity not in QUICK) else 1
        )
        if (chart := self._chart) is not None:
            self._axis_name.setText(chart.x_label)  # in the legend's row, which saves one
            parts = [] if chart.image else self._parts()  # they would tint a map
            chart = replace(chart, x_label="", series=(*chart.series, *parts))
        self.plot.draw(chart)

    def _request(self, wanted: tuple[object, ...]) -> bool:
        """Whether this is new, and so needs a job."""
        if is_new := wanted != self._wanted:
            self._wanted = wanted
            self._runner.cancel()
        return is_new

    def _arrive(self, chart: Chart) -> None:
        self._chart = chart
        self._offer()
        self._refresh()

    def _fail(self, error: InputError) -> None:
        self._chart = None
        self.hint.setText(explained(error))
        self._refresh()

    def _parts(self) -> list[Series]:
        """The ranges of this movie that are samples of their own."""
        current, parts = self._document.samples[self._document.view.sample], list[Series]()
        whole = [range(len(current.data)), current.settings.frame_range(len(current.data))]
        for other in self._document.samples:
            frames = other.settings.frame_range(len(other.data))
            if frames and frames not in whole and is_same_movie(other, current):
                ends, name = self.plot.places[[frames[0], frames[-1]]], other.condition or other.data.name
                parts.append(Series(name, ends, np.full(2, np.nan), "range", OTHER + len(parts)))
        return parts
