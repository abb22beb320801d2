"""The session's samples as a series: their table, their plots, and their comparison in words."""

import time
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QSplitter, QWidget

from hyperscope.engine.export.chart import Chart
from hyperscope.engine.series.statements import describe_comparison
from hyperscope.engine.series.table import series_rows
from hyperscope.gui.common.widgets import button, column, row
from hyperscope.gui.plots.sample_labels import SampleLabels
from hyperscope.gui.plots.series_plots import SeriesPlots
from hyperscope.gui.plots.series_table import SeriesTable
from hyperscope.gui.state.analyst import Analyst
from hyperscope.gui.state.document import Document
from hyperscope.gui.state.series_views import SeriesViews

FEW_SAMPLES, REST_PER_DRAWING = 10, 10
"""Drawing all samples as each arrives takes quadratic time. So a page of many rests ten times as long as it took."""


class ComparePage(QWidget):
    exported = Signal(bool, object)
    """The table is asked for: whether by condition, and the views that are known."""

    def __init__(self, document: Document, analyst: Analyst) -> None:
        super().__init__()
        self._document, self._analyst, self._views = document, analyst, SeriesViews(document, analyst)
        self._choices: tuple[object, ...] = ()
        self._outcomes: tuple[object, ...] = ()
        self._rest = QTimer(self, singleShot=True)
        self.table, self.plots, self.summary = (
            SeriesTable(),
            SeriesPlots(document),
            QPlainTextEdit(readOnly=True),
        )
        self.add = button("Add samples…", tip="Each file becomes a sample.")
        self.labels, self.pools = SampleLabels(document, self.table), QCheckBox("Pool replicates")
        self._arrange()
        self.pools.clicked.connect(lambda is_on: document.look(pools=is_on))
        self.labels.typed.connect(self._draw_afresh)
        self.table.itemSelectionChanged.connect(self._follow_selection)
        for signal in (document.changed, self._views.changed, self._rest.timeout):
            signal.connect(self._refresh)

    def _arrange(self) -> None:
        controls = row(
            self.add,
            button("Remove", self._remove, "Take the selected samples out of the session."),
            self.labels,
            self.pools,
            button(
                "Copy",
                self.table.copy,
                "The whole table, for a spreadsheet. Ctrl+C copies the selected rows.",
            ),
            button(
                "Table…",
                lambda: self.exported.emit(self.pools.isChecked(), self._views.known),
                "Export it as CSV.",
            ),
        )
        lower, rows = QSplitter(handleWidth=8), QSplitter(Qt.Orientation.Vertical, handleWidth=8)
        for splitter, parts in ((lower, {self.plots: 3, self.summary: 1}), (rows, {self.table: 2, lower: 3})):
            for part in parts:
                splitter.addWidget(part)
            splitter.setSizes([1000 * share for share in parts.values()])
        self.setLayout(column(controls, rows, margin=4))
        self.setMinimumWidth(300)  # or it would widen the pane that it shares with C(j), even while hidden

    def charts(self) -> list[Chart]:
        """Nothing, while a part of the plot is still to come."""
        self._rest.stop()
        self._refresh()
        is_waiting = self._analyst.runner.job or (self.plots.needs_views and not self._views.is_complete)
        return [] if is_waiting else self.plots.charts

    def _follow_selection(self) -> None:
        if (selected := self.table.selected) and self._document.view.sample not in selected:
            self._document.look(sample=min(selected))
        self.labels.show_selected()

    def _remove(self) -> None:
        if selected := self.table.selected:
            kept = tuple(each for index, each in enumerate(self._document.samples) if index not in selected)
            self.table.select(set())
            self._document.edit("removal of samples", kept)

    def _draw_afresh(self) -> None:
        """A cell must not keep a text that was refused, or written another way."""
        self._choices = ()
        self._refresh()

    def _refresh(self) -> None:
        samples, view, known = self._document.samples, self._document.view, self._views.known
        if not self._document.is_comparing:
            self._choices = self._outcomes = ()
            return
        labels = [(s.data.name, s.condition, s.parameter, s.parameter_name) for s in samples]
        choices = view.comparison, view.plotted, view.pools, None if self._document.is_growing else labels
        problems = {sample: self._analyst.problem_of(sample) for sample in samples if sample.result is None}
        outcomes, is_edit = (samples, list(known), problems), choices != self._choices
        selected = self.table.selected if view.sample in self.table.selected else {view.sample}
        if is_edit or (
            outcomes != self._outcomes and not (self._rest.isActive() and len(samples) > FEW_SAMPLES)
        ):
            self._choices, self._outcomes, start = choices, outcomes, time.thread_time()
            states = {sample: problem or "analysing…" for sample, problem in problems.items()}
            rows = [
                replace(row, verdict=states.get(row.samples[0], row.verdict))
                for row in series_rows(samples, known, view.pools)
            ]
            self.pools.setChecked(view.pools)
            self.table.show_rows(rows, samples, selected)
            self.plots.draw(known)
            if (text := describe_comparison(samples).replace("\n", "\n\n")) != self.summary.toPlainText():
                self.summary.setPlainText(text)
            self._rest.start(round(1000 * REST_PER_DRAWING * (time.thread_time() - start)))
        if is_edit or selected != self.table.selected:
            self.table.select(selected)
            self.labels.show_selected()
